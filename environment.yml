# For conda users: conda env create -f environment.yml
# Untested with conda itself; a test keeps this list equal to pyproject.toml's, with its test extra.
name: latentlife
channels:
  - conda-forge
dependencies:
  - python>=3.13
  - arviz-stats>=0.8
  - arviz>=0.23
  - check-jsonschema>=0.33
  - formulaic>=1.1
  - hatchling>=1.27
  - ipykernel>=6.29
  - ipywidgets>=8.1
  - jinja2>=3.1
  - joblib>=1.4
  - jupyterlab>=4.4.9
  - jupytext>=1.19
  - lifelines>=0.30
  - markdown-it-py>=3
  - matplotlib>=3.10
  - mdit-py-plugins>=0.4
  - mypy>=1.15
  - nbval>=0.11
  - numpy>=2.1
  - openpyxl>=3.1
  - pandas>=2.2
  - papermill>=2.7
  - pillow>=10
  - polars>=1.20
  - psutil>=5.9
  - pyarrow>=19
  - pygments<3,>=2.18
  - pytest-xdist>=3.8
  - pytest>=8.4
  - pyyaml>=6
  - ruff>=0.12
  - scipy>=1.15
  - tqdm>=4.66
  - pip
  - pip:
      - axe-playwright-python>=0.1.8
      - marionette-driver>=3.8
      - math-core>=0.9
      - playwright>=1.50
      - sphinx-revealjs==3.2.1
      - surpyval>=0.30
      - ziamath==0.13
      - -e .
