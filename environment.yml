# conda env create --file environment.yml && conda activate lejagrid
name: lejagrid
channels: [conda-forge, nodefaults]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --constraint constraints.txt
      - --editable .[test]
