# CONTRIBUTING.md explains the keys.
study:
  title: The three papers' methods on the same maps
  place: 16
  chapter: choosing
  group: beyond
  borrows: [held_out]
  fits:
    head_to_head: head_to_head_fits
