# conda env create -f environment.yml && conda activate rrsm && snakemake --cores 2
name: rrsm
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - -r requirements.txt
      - -e .[all,dev]
