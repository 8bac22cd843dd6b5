# For conda users: conda env create, then conda activate kclib and kclib report. Nothing else needs conda.
name: kclib
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - jupyterlab
  - matplotlib
  - nbconvert
  - numpy
  - pandas
  - papermill
  - scipy
  - pip
  - pip:
      # kclib itself, and the rest of what pyproject.toml lists
      - -e .[lab]
