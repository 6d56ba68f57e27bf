"""Clearing an edit without refitting: small probes, under the certified code and under today's."""
