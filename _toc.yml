format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/findings
      - file: book/claims
      - file: book/primer
      - file: book/running
  - caption: Lightship weight
    chapters:
      - file: book/papers/lightship
      - file: notebooks/lightship/replication
      - file: notebooks/lightship/better_model
      - file: notebooks/lightship/unseen_tankers
      - file: notebooks/lightship/bulk_carriers
  - caption: Ship tracks
    chapters:
      - file: notebooks/tracks/reading
      - file: notebooks/tracks/tracks
  - caption: Payload
    chapters:
      - file: book/papers/payload
      - file: notebooks/payload/draught
      - file: notebooks/payload/replication
      - file: notebooks/payload/reported_cargo
      - file: notebooks/payload/real_ships
  - caption: Fuel and CO₂
    chapters:
      - file: book/papers/emissions
      - file: notebooks/emissions/fuel
      - file: notebooks/emissions/method
      - file: notebooks/emissions/replication
      - file: notebooks/emissions/learned
      - file: notebooks/emissions/limits
  - caption: Virtual arrival
    chapters:
      - file: book/papers/arrival
      - file: notebooks/arrival/replication
      - file: notebooks/arrival/cube
      - file: notebooks/arrival/engine_log
      - file: notebooks/arrival/sensitivity
      - file: notebooks/arrival/your_port
  - caption: Wind and current
    chapters:
      - file: book/papers/waterway
      - file: notebooks/waterway/drift
      - file: notebooks/waterway/replication
      - file: notebooks/waterway/intervals
      - file: notebooks/waterway/real_channels
  - caption: Putting it together
    chapters:
      - file: notebooks/closing/one_voyage
      - file: notebooks/closing/own_data
      - file: book/teaching
  - caption: Reference
    chapters:
      - file: book/scoreboard
      - file: book/glossary
      - file: book/data
      - file: book/formats
      - file: book/archive
      - file: book/performance
      - file: book/api
      - file: book/architecture
      - file: book/references
