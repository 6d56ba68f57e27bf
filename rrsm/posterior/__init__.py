"""What a fit is asked about its draws: predictions and summaries, in the user's own terms."""
