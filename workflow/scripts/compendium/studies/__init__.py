"""The studies that are made of independent cases. `cases.py` says what each must give."""
