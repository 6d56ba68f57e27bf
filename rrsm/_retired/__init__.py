"""Released names that the project no longer needs. `rrsm._moved` leads old imports here."""
