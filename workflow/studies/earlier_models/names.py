"""What our two other models are called, in the settings and in the tables."""

EARLIER = {"nearest": "Nearest-neighbour model", "auto": "Automatic rank"}
