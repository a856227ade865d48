# The dependencies are listed once, in pyproject.toml; requirements.lock pins them.
name: darisa
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14
  - pip
  - pip:
      - --constraint requirements.lock
      - --editable .[dev]
