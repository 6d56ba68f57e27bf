format: jb-book
root: index
parts:
  - caption: The paper
    chapters:
      - file: model
      - file: sampler
      - file: rank
      - file: laplace
      - file: forest
      - file: claims
      - file: differences
  - caption: Beyond the paper
    chapters:
      - file: hmc
      - file: extensions
      - file: defaults
      - file: speed
      - file: notebooks/first_map
  - caption: Manual
    chapters:
      - file: manual/tutorial
      - file: manual/files
      - file: manual/commands
      - file: manual/python
      - file: manual/troubleshooting
      - file: manual/workflow
