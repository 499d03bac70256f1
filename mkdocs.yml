site_name: timberfem
use_directory_urls: false  # so that the site can be read as files
theme:
  name: readthedocs
  highlightjs: false  # it would be loaded from the network
  navigation_depth: 2
extra_css: [manual.css]
validation:
  omitted_files: warn
  anchors: warn
  unrecognized_links: warn
nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - Details:
      - All details: details/index.md
      - details/notch.md
      - details/hole.md
      - details/end-bearing.md
      - details/roof-beam.md
      - details/split-beam.md
      - details/reinforced-section.md
      - details/cracked-section.md
      - details/restrained-shrinkage.md
      - details/drying.md
      - details/barrel.md
      - details/clt-panel.md
      - details/cold-bending.md
      - details/lvl-key.md
      - details/screw.md
      - details/steel-plate.md
      - details/shear-wall.md
      - details/test-record.md
  - Models:
      - models/model-file.md
      - models/meshes.md
      - models/materials.md
      - models/sections.md
      - models/connections.md
      - models/analyses.md
      - models/moisture.md
      - models/results.md
      - models/utilisation.md
  - Running:
      - batches.md
      - pictures.md
      - limits.md
  - Formulas:
      - Use and code factors: formulas/index.md
      - formulas/beams.md
      - formulas/panels.md
      - formulas/clt-joints.md
      - formulas/screws.md
  - Theory:
      - theory/conventions.md
      - theory/elements.md
      - theory/fracture.md
      - theory/solvers.md
  - The program:
      - verification.md
      - performance.md
      - architecture.md
