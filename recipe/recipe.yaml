# The conda package: the command and the Python package. See docs/install.md.
package:
  name: sunmesh
  version: "0.3.3"

source:
  - path: ..
  # Carries Leaflet, which the atlas embeds and conda-forge lacks.
  - url: https://files.pythonhosted.org/packages/00/d5/6834b008016d93b38994ed79d588fa8092368eafbca726384bf5f27f8ba0/django_leaflet-0.34.0.tar.gz
    sha256: 8336e72a7bbff0b363054982f02ac1d7a3bcb2b2fa4bca326014dddeaeb7c515
    target_directory: django-leaflet

build:
  # Without CUDA: conda's compilers do not see the libraries of a toolkit outside their environment.
  script: >-
    $PYTHON -m pip install . --no-deps --no-build-isolation
    -C cmake.define.SUNMESH_CUDA=OFF
    -C cmake.define.SUNMESH_LEAFLET_DIR="$SRC_DIR/django-leaflet/leaflet/static/leaflet"

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake >=3.22
    - ninja
    - pkg-config
  host:
    - python >=3.11
    - pip
    - nanobind
    - scikit-build-core
    - libgdal-core >=3.6
    - proj
    - sqlite >=3.38  # An older one would replace the library that GDAL needs.
    - libhwy
    - nanoflann
    - howardhinnant_date
    - eigen
    - cli11
    - tomlplusplus
    - fmt
    - nlohmann_json
    - libarchive
    - libiconv
    - xxhash
    - openmpi
    - cairo
    - pango
    - xorg-xorgproto  # pkg-config wants it for Cairo.
    - libpng
    - glib
    - expat
    - zlib
    # Needed only to run, but GDAL and PROJ must be of releases that these are built for.
    - libgdal-netcdf
    - libgdal-grib
    - netcdf4
    - pyproj
  run:
    - python
    - numpy >=1.24
    - pandas >=2.1
    - pyproj >=3.5
    - xarray >=2024.1
    - netcdf4 >=1.6
    - libgdal-netcdf
    - libgdal-grib
    - sqlite >=3.38
    - fonts-conda-ecosystem

tests:
  - python:
      imports: [sunmesh]
  - script:
      - sunmesh demo --bounds 139,35,139.5,35.5

about:
  summary: Solar irradiation maps and series from weather stations and satellite grids
  license: MIT
  license_file: LICENSE
