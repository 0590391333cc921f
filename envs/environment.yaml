# The dependencies of pyproject.toml, and pymoo. With --sdm conda, the workflow's jobs run in it.
# To use it by itself, add the package with `pip install --no-deps .`
name: motsp
channels:
  - conda-forge
dependencies:
  - python>=3.11,<3.14 # elkai has no wheel for a later one.
  - click>=8.2
  - filelock>=3.13
  - highspy>=1.11
  - icalendar>=6.0
  - jsonschema>=4.18
  - markdown-it-py>=3.0
  - matplotlib-base>=3.10
  - numba>=0.62,<0.69
  - numpy>=2.0
  - openpyxl>=3.1
  - pandas>=2.2
  - platformdirs>=4.0
  - pyyaml>=6.0
  - rich>=13.7
  - scipy>=1.13
  - pip
  - pip:
      - chardet>=7.7
      - elkai==2.0.1; python_version < '3.14' and platform_python_implementation == 'CPython' and (sys_platform == 'linux' and platform_machine == 'x86_64' or sys_platform == 'win32' and platform_machine == 'AMD64' or sys_platform == 'darwin' and (platform_machine == 'arm64' or python_version < '3.12'))
      - moocore>=0.3.1
      - pymoo>=0.6.1
      - snakemake>=9.27,<10
      - vrplib>=2.0
