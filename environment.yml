# Everything that building and testing sunmesh needs, for a machine without root or apt.
name: sunmesh
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - cxx-compiler
  - cmake>=3.22
  - ninja
  - pkg-config
  - libgdal-core>=3.6
  - libgdal-netcdf
  - proj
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
  - libpng
  - glib
  - expat
  - fonts-conda-ecosystem
  - gtest
  - gmock
  - rapidcheck
  - python>=3.11
  - pip
  - pip:
      - django-leaflet  # Carries Leaflet, which the atlas embeds and conda-forge lacks.
