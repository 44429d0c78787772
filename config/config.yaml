# Every setting of seisvitals, at its default. `auto` leaves a value to the data.

# The folder (or file) of waveforms.
archive: null
# The sensor table, or StationXML.
sensors: null
# The event catalogue: a file, or a folder of them.
catalogue: null
# The maintenance log: what was repaired, accepted or lost.
log: null
# The folder that results go to.
out: results
# The first day to do. The archive's first if unset.
first_day: null
# The last day to do, or `yesterday`. The archive's last if unset.
last_day: null
# Leave finished days alone after an upgrade, or a change of settings or table.
keep_past: false
# Redo finished days even if their files are gone, or were another network's.
force: false
# The mine's P and S picks: a file or a folder. Those in the catalogue if unset.
picks: null
# How a table of picks is read, with the keys of `catalogue_table`.
picks_table: {}
# Each axis's surveyed azimuth and dip: a table or StationXML.
axes: null
# How the table of axes is read, with the keys of `sensor_table`.
axes_table: {}

# Where one day ends and the next begins
day:
  # The zone in which days are counted, such as America/Santiago.
  timezone: UTC
  # The time on that zone's clock at which a day begins.
  start: "00:00:00"

# How the archive is read
waveforms:
  # Whether the archive is continuous or holds records that the mine's system cut.
  layout: auto
  # From a station code, a trace number or a pattern of channel ids to a sensor of the table,
  # optionally with an axis: {"1": "Shaft north:Z"}.
  mapping: {}
  # How a SEG-2 date such as 03/12/2024 is read. `auto` follows the other files.
  date_order: auto

# How the sensor table is read
sensor_table:
  # The file's header for each column that is not recognised, such as `{x: Ost, y: Nord}`, where an
  # empty header means that the file has no such column.
  columns: {}
  # Unit of the coordinates whose header names none (metres if unset).
  length_unit: null
  # Unit of an elevation or depth whose header names none, where it differs from `length_unit`.
  elevation_unit: null
  # Elevation in metres from which a depth column is measured downwards.
  depth_datum_m: 0.0
  # Whether 01/02/2024 is 1 February, needed only if no date in the file tells.
  day_first: null
  # Time zone of dates that carry none, such as `Australia/Perth` (UTC if unset).
  time_zone: null
  # The decimal mark, needed only if no number in the file tells.
  decimal: null
  # What separates the columns of a text file (found from the header if unset).
  separator: null
  # Encoding of a text file, such as `cp1250` (detected if unset).
  encoding: null
  # Name of the workbook's sheet, needed only if several hold such a table.
  sheet: null
  # Whether a sensor with no dates, in a table that dates others, is always `active` or is left out
  # as never installed (`skip`). `auto` is `active`, but leaves out the odd one in a table that
  # gives all others a start and an end.
  undated: auto
  # Whether the elevation beside a sensor's depth is that of the `sensor` itself, or of the
  # `ground`, so that the depth is subtracted. `auto` tells from the other sensors.
  elevation_of: auto
  # Magnitudes that stand for none in a catalogue, such as `[0]`. `auto` finds any value that far
  # too many events have, and `[]` keeps them all.
  placeholder_magnitudes: auto

# How the catalogue is read
catalogue_table:
  # The file's header for each column that is not recognised, such as `{x: Ost, y: Nord}`, where an
  # empty header means that the file has no such column.
  columns: {}
  # Unit of the coordinates whose header names none (metres if unset).
  length_unit: null
  # Unit of an elevation or depth whose header names none, where it differs from `length_unit`.
  elevation_unit: null
  # Elevation in metres from which a depth column is measured downwards.
  depth_datum_m: 0.0
  # Whether 01/02/2024 is 1 February, needed only if no date in the file tells.
  day_first: null
  # Time zone of dates that carry none, such as `Australia/Perth` (UTC if unset).
  time_zone: null
  # The decimal mark, needed only if no number in the file tells.
  decimal: null
  # What separates the columns of a text file (found from the header if unset).
  separator: null
  # Encoding of a text file, such as `cp1250` (detected if unset).
  encoding: null
  # Name of the workbook's sheet, needed only if several hold such a table.
  sheet: null
  # Whether a sensor with no dates, in a table that dates others, is always `active` or is left out
  # as never installed (`skip`). `auto` is `active`, but leaves out the odd one in a table that
  # gives all others a start and an end.
  undated: auto
  # Whether the elevation beside a sensor's depth is that of the `sensor` itself, or of the
  # `ground`, so that the depth is subtracted. `auto` tells from the other sensors.
  elevation_of: auto
  # Magnitudes that stand for none in a catalogue, such as `[0]`. `auto` finds any value that far
  # too many events have, and `[]` keeps them all.
  placeholder_magnitudes: auto

# How the maintenance log is read
log_table:
  # The file's header for each column that is not recognised, such as `{x: Ost, y: Nord}`, where an
  # empty header means that the file has no such column.
  columns: {}
  # Unit of the coordinates whose header names none (metres if unset).
  length_unit: null
  # Unit of an elevation or depth whose header names none, where it differs from `length_unit`.
  elevation_unit: null
  # Elevation in metres from which a depth column is measured downwards.
  depth_datum_m: 0.0
  # Whether 01/02/2024 is 1 February, needed only if no date in the file tells.
  day_first: null
  # Time zone of dates that carry none, such as `Australia/Perth` (UTC if unset).
  time_zone: null
  # The decimal mark, needed only if no number in the file tells.
  decimal: null
  # What separates the columns of a text file (found from the header if unset).
  separator: null
  # Encoding of a text file, such as `cp1250` (detected if unset).
  encoding: null
  # Name of the workbook's sheet, needed only if several hold such a table.
  sheet: null
  # Whether a sensor with no dates, in a table that dates others, is always `active` or is left out
  # as never installed (`skip`). `auto` is `active`, but leaves out the odd one in a table that
  # gives all others a start and an end.
  undated: auto
  # Whether the elevation beside a sensor's depth is that of the `sensor` itself, or of the
  # `ground`, so that the depth is subtracted. `auto` tells from the other sensors.
  elevation_of: auto
  # Magnitudes that stand for none in a catalogue, such as `[0]`. `auto` finds any value that far
  # too many events have, and `[]` keeps them all.
  placeholder_magnitudes: auto

# The pass over the samples
scan:
  # The length of a background spectrum's window. `auto` is 30 to 600 s.
  window_s: auto
  # The most samples that one scan job should take.
  shard_samples: 2000000000

# STA/LTA, for continuous archives
trigger:
  # The STA/LTA ratio of energies that activates a sensor, and where tuning starts.
  level: 5.0
  # Let each sensor's tuned level, not `level`, decide the day's activations.
  self_tuning: false
  # The ratio from which the scan keeps a waveform. `auto` is `level`, and at most 5.
  record_level: auto
  # The ratio below which an activation ends.
  off_level: 2.0
  # The short window. `auto` is 50 samples, and at least 0.05 s.
  sta_s: auto
  # The long window. `auto` is 40 short ones.
  lta_s: auto
  # The band's lower edge. `auto` is rate / 40, at most 10 Hz.
  low_hz: auto
  # The band's upper edge. `auto` is 0.4 × rate.
  high_hz: auto
  # What is tuned for each sensor: its level alone, or its windows or band too.
  choose: level
  # Which sensors confirm a detection. `learned` is those that trigger with it.
  neighbourhood: nearest
  # How many neighbours are `nearest` or `learned`.
  neighbour_count: 6
  # The radius for `distance`. `auto` gives the median sensor `neighbour_count`.
  neighbour_radius_m: auto
  # For `list`: {S01: [S02, S03, S07]}. A sensor without an entry takes its nearest.
  neighbours: {}
  # The most that one false or missed detection moves a level.
  step_db: 1.0

# Where an activation starts and ends
segmentation:
  # How an activation's start and end are found. The others take much longer.
  method: stalta
  # Make separate activations of events that follow closely.
  split: true
  # An arrival sooner than this after an onset is that event's S wave. `auto` is 0.225 s, and more
  # for waves below 20 Hz or rates below 500 Hz.
  separation_s: auto
  # `gaussian` and `markov` close a gap of fewer samples.
  gap_samples: 5
  # `gaussian` and `markov` drop a shorter segment. The paper has 0.4 s.
  shortest_s: 0.01

# The three noise indicators
noise:
  # The supply's frequency. `auto` finds 50 or 60 Hz in the spectra.
  mains_hz: auto
  # How many harmonics of the supply ENM sums.
  harmonics: 20
  # How far the supply may drift.
  drift_hz: 0.25
  # The half-width of a line, in bins; 0 gives ENM as the paper prints it.
  lobe_bins: 3.0
  # The lower edge of every indicator's band. `auto` is rate / 40, at most 10 Hz.
  low_hz: auto
  # The upper edge of ENM's band (f_lim). `auto` is just past the last harmonic.
  limit_hz: auto
  # HFNR's cut-off. `auto` takes it from the day's events. `per_record` is the paper's form.
  hfnr_cutoff_hz: auto
  # The share of the events' power below that cut-off.
  hfnr_share: 0.95
  # SNR's noise: the record's MAD, or the paper's mean over random samples.
  noise_sigma: whole_record
  # A seismogram is noisy above this ENM, in percent.
  enm_threshold: auto
  # A seismogram is noisy below this HFNR, in dB.
  hfnr_threshold: auto
  # A seismogram is noisy below this SNR, in dB.
  snr_threshold: auto

# Grouping activations into events
events:
  # How many sensors make an event.
  min_sensors: 3
  # The slowest wave that activations are grouped by.
  slowest_m_s: 2000.0

# Locating the day's events
location:
  # The P velocity for location, repairs and placement. `auto` fits it to each day.
  p_velocity_m_s: auto
  # The P velocity divided by the S velocity. `auto` fits it to each day.
  p_over_s: auto
  # No event lies above this z. A flat array needs it to tell above from below.
  highest_z_m: null
  # A clock this far off is a fault. The default finds an error of 20 ms.
  clock_limit_s: 0.014
  # The reference system of x and y, such as EPSG:32719, to put events.xml on the globe.
  crs: null

# What counts as a fault
findings:
  # A spectral line this high above its surroundings is reported.
  line_db: 15.0
  # A noise floor or a gain this far from similar sensors' is a fault. More if they scatter.
  level_db: 12.0
  # Losing this share of the time or the records is a fault.
  lost_share: 0.05
  # Missing this share of the expected events is a fault.
  missed_share: 0.25

# The s-index
ranking:
  # The time t* that reliability looks ahead. `auto` is 0.5 h, less on a short or busy day.
  horizon_h: auto
  # The intervals needed to trust a Weibull fit fully, and for `s_published`.
  min_intervals: 50
  # The lowest share of the ranking, marked for inspection.
  inspect_share: 0.15

# What to fix first
repairs:
  # Where coverage counts. `auto` takes the region, or else the catalogue's recent events, or else
  # the day's events.
  volume: auto
  # The volume that matters: a file of x, y, z points, or a box: `{x: [0, 300], y: [0, 200], z:
  # [-500, -400]}`.
  region: null
  # A P velocity for repairs alone. `auto` is that of `location`, or 5,500.
  velocity_m_s: auto
  # A pick's standard error, for all location errors.
  pick_sd_s: 0.001
  # This share of the travel time is added to each pick's error.
  velocity_error: 0.02
  # A place is weakened where faults multiply D5 or the location error by this.
  blind_ratio: 1.25

# The sensitivity map
sensitivity:
  # How many sensors the system needs for an event: 5 gives D5.
  rank: 5
  # The map's model. `auto` is the one that best predicts events left out of its fit.
  model: auto
  # The smallest magnitude that the sensors' band allows. `auto` is the catalogue's.
  floor: auto
  # How m_min is read from a frequency-magnitude distribution.
  method: max_curvature
  # Added to maximum curvature. `auto` measures how gradually detection fades.
  correction: auto
  # The width of a magnitude bin, rounded to the catalogue's steps. `auto` is 0.1.
  bin_width: auto
  # The fewest events in a window of D5. `auto` is 100 to 500, or 2% of all if more.
  window_events: auto
  # The side of a cell of the direct estimate.
  cell_m: 50.0
  # The fewest events in a cell.
  cell_events: 50
  # Bootstrap resamples. Cells take at most 80.
  resamples: 200
  # Boxes that get a relation of their own: `{east: {x: [500, null]}}`.
  domains: {}
  # Use events from this day (UTC).
  start: null
  # Use events up to and including this day (UTC).
  end: null
  # Use events in this box: `{z: [-900, 100]}`.
  volume: null
  # Leave out events that the catalogue marks as blasts.
  drop_blasts: true
  # Leave out events that it marks as rejected or as noise.
  drop_rejected: true
  # Leave out locations far from the network and other events.
  drop_wild: true
  # The largest location error or residual, in its column's unit. `auto` is 10 medians.
  max_location_error: auto
  # Leave out events located by fewer sensors.
  min_sensors_used: null
  # Use only events with these values in a column: `{Imported Tag: [Manual]}`.
  keep: {}
  # Leave out events with these values in a column.
  drop: {}
  # Refuse a catalogue that lies far from the sensors.
  check_frame: true
  # Map the network of this day. That of the last event if unset.
  on_day: null
  # What if these sensors were lost.
  without: []
  # What if sensors were added at these x, y, z in metres.
  add: []
  # What if the sensors that were faulty on this day, or the `latest`, were lost.
  without_faulty: null
  # The magnitude for which volumes are given. `auto` is recent events' median m_min.
  target_magnitude: auto
  # The map's box. Around the sensors and events if unset.
  grid: null
  # The map's spacing. `auto` gives at most 300,000 points.
  spacing_m: auto
  # The x, y, z that the plan and sections pass through. The busiest place if unset.
  slice_at: null
  # A DXF drawing of the workings, to draw on the maps.
  outlines: null
  # The unit of the DXF drawings.
  drawing_unit: m
  # Named areas, each with a `target_magnitude`, and a box, a `polygon` or a `file`: `{stope:
  # {target_magnitude: -1.5, x: [0, 300], y: [0, 200], z: [-500, -400]}}`.
  areas: {}
  # Where the air begins: a z in metres, or a table or DXF drawing of the surface. `auto` is level
  # with the highest sensor, or with the top of most of the events.
  ground: auto

# Where the next sensors should go
placement:
  # How many sensors to add.
  count: null
  # `minmax` makes the worst error smallest. `maxsrc` goes nearest to the worst source. `doptimal`
  # makes the mean error ellipsoid smallest.
  algorithm: minmax
  # The directions in which the error counts: x, y or z; `both` or `all` for the worst of two or
  # three; `average` or `average3` for their mean; or a list such as `x,z`, `1,1,0;-1,1,0` or
  # `x:1,z:2`.
  directions: both
  # A table of x, y, z where events are expected, optionally with a `weight`.
  sources: null
  # Or a box to fill: `{x: [0, 300], y: [0, 200], z: [-500, -400]}`.
  source_box: null
  # Or polygons to fill: a table of corners, or a DXF drawing's closed outlines.
  source_polygon: null
  # The layers to read from that drawing. All if empty.
  source_layers: []
  # The thickness of the polygons.
  source_thickness_m: 0.0
  # The step between sources. `auto` gives up to 400 sources.
  source_spacing_m: auto
  # If no sources are given, the catalogue's events of this many last days are used.
  catalogue_days: 90.0
  # The share of those events to use, from the densest places.
  catalogue_share: 0.8
  # Use only the events in this box.
  catalogue_box: null
  # Leave out automatic locations, if 200 others remain.
  prefer_reviewed: true
  # A table of x, y, z where a sensor could go, or a DXF drawing of the workings.
  candidates: null
  # The layers to read from that drawing. All if empty.
  candidate_layers: []
  # The step along the workings. `auto` gives up to 1,000 candidates.
  candidate_spacing_m: auto
  # The least distance from a new sensor to any other. `auto` is 0 for a table of candidates, and up
  # to a twentieth of the extent of a drawing.
  apart_m: auto
  # Zones where no sensor may go: a table of corners, or a drawing's closed outlines.
  exclude: null
  # The layers to read from that drawing. All if empty.
  exclude_layers: []
  # More such zones, as boxes: `[{x: [0, 300]}]`.
  exclude_boxes: []
  # How far to keep from the zones.
  exclude_margin_m: 0.0
  # How far a polygon's zone reaches above and below it. Without limit if unset.
  exclude_height_m: null
  # A DXF drawing for the maps. That of the candidates if unset.
  outlines: null
  # The unit of the DXF drawings.
  drawing_unit: m
  # How the tables of points are read, with the keys of `sensor_table`.
  point_table: {}
  # Start from this day's sensors. If unset: the day used, the last event's, or today.
  on_day: null
  # Sensors to leave out.
  without: []
  # Leave out the sensors that were faulty on this day, or the `latest`.
  without_faulty: null
  # Measure the signal and the noise on this day, or the `latest`.
  from_day: null
  # A P velocity for placement alone, in m/s. `auto` is that of `location`, or 2,581.
  velocity: auto
  # An event's length in s. `auto` is measured on `from_day`, or 0.8.
  duration: auto
  # An event's energy over the noise's in that time. `auto` is measured, or -11.5.
  snr_db: auto
  # The band of white noise, in Hz. `auto` uses the measured spectra, or 138.26.
  bandwidth: auto
  # An event's RMS frequency in Hz. `auto` uses the measured spectra, or 85.26.
  signal_frequency: auto
  # The distance at which `snr_db` holds. With `fixed`, or a number of metres, all events have the
  # same energy. `per_source` is the thesis's mean distance to old and new sensors.
  snr_reference: fixed
  # A pick error for placement alone, in s. `auto` is `repairs.pick_sd_s`.
  pick_sd_s: auto
  # A velocity error for placement alone. `auto` is `repairs.velocity_error`.
  time_share: auto
  # Up to this `count`, every set of candidates is tried.
  exact_up_to: 3
  # With more sets than this, a heuristic search is used instead.
  most_sets: 3000000000
  # How often that search starts again. `auto` is 100, and fewer for over 14 sensors.
  restarts: auto
  # The seed of that search.
  seed: 0

# Jobs on a cluster, with --profile
cluster:
  # The Slurm partition. The cluster's default if unset.
  partition: null
  # The Slurm account to charge. Your default if unset.
  account: null
  # Multiplies the time that each job asks for.
  time_factor: 1.0
  # Multiplies the memory that each job asks for.
  memory_factor: 1.0

# Alerts
notify:
  # An http or https address to post `summary.json` to, or `env:NAME`.
  webhook: null
  # Post for every new day, or only when the list of open faults changes.
  when: new_result
  # How long to wait for each address.
  timeout_s: 10.0
  # More addresses to alert: e-mail, Slack, Teams, Google Chat or any that Apprise knows. `env:NAME`
  # takes one from that environment variable.
  targets: []
  # `seisvitals status` reports no silence that is shorter than this.
  min_silence_h: 0.5
