# The dependencies of pyproject.toml, for conda. In the new environment: pip install --no-deps .
name: seisvitals
channels:
  - conda-forge
dependencies:
  - python>=3.11
  - charset-normalizer>=3.3
  - contourpy>=1.2.1
  - ezdxf>=1.3
  - google-crc32c>=1.5
  - jinja2>=3.1
  - markupsafe>=2.1.2
  - matplotlib-base>=3.9
  - lxml>=5
  - numba>=0.64
  - numcodecs>=0.14
  - numpy>=2.4.5
  - obspy>=1.5
  - openpyxl>=3.1
  - pandas>=2.3.3
  - pillow>=10
  - pyarrow>=17
  - pydantic>=2.8
  - pyproj>=3.6
  - python-dateutil>=2.9
  - pyyaml>=6.0.3
  - rich>=13
  - scipy>=1.15
  - typer>=0.18
  - python-tzdata
  - xarray>=2025.1
  - python-xxhash>=3.4
  - zarr>=3.1,<4
  - pip
  - pip:  # not on conda-forge, or too old there
      - apprise>=2.4,<3
      - pymseed>=1.0,<2
      - snakemake>=9.20,<10
      - snakemake-executor-plugin-slurm>=2.8,<3
