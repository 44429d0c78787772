# Every setting of seisvitals, at its default. `auto` leaves a value to the data.

# The folder (or file) of waveforms.
archive: null
# The sensor table, or StationXML.
sensors: null
# The event catalogue: a file, or a folder of them.
catalogue: null
# The folder that results go to.
out: results
# The first day to do; else the archive's first.
first_day: null
# The last day to do; else the archive's last.
last_day: null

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
  # Whether a sensor with no dates, in a table that dates others, is always active or is left out as
  # never installed.
  undated: active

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
  # Whether a sensor with no dates, in a table that dates others, is always active or is left out as
  # never installed.
  undated: active

# The pass over the samples
scan:
  # The length of a background spectrum's window; 30 to 600 s by the span recorded.
  window_s: auto
  # The most samples that one scan job should take.
  shard_samples: 2000000000

# STA/LTA, for continuous archives
trigger:
  # The STA/LTA ratio of energies that activates a sensor.
  level: 5.0
  # The ratio below which an activation ends.
  off_level: 2.0
  # The short window; 50 samples, and at least 0.05 s.
  sta_s: auto
  # The long window; 40 short ones.
  lta_s: auto
  # The band's lower edge; rate / 40, at most 10 Hz.
  low_hz: auto
  # The band's upper edge; 0.4 × rate.
  high_hz: auto

# Where an activation starts and ends
segmentation:

# The three noise indicators
noise:
  # The supply's frequency; 50 or 60 Hz, whichever the spectra show.
  mains_hz: auto
  # How many harmonics of the supply ENM sums.
  harmonics: 20
  # How far the supply may drift.
  drift_hz: 0.25
  # The half-width of a line, in bins; 0 gives ENM as the paper prints it.
  lobe_bins: 3.0
  # The lower edge of every indicator's band; rate / 40, at most 10 Hz.
  low_hz: auto
  # The upper edge of ENM's band (f_lim); just past the last harmonic.
  limit_hz: auto
  # HFNR's cut-off; from events that several sensors saw. `per_record` is the paper's form.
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

# What counts as a fault
findings:
  # A spectral line this high above its surroundings is reported.
  line_db: 15.0
  # A noise floor or a gain this far from its peers' is a fault; more where they scatter.
  level_db: 12.0
  # Losing this share of the time or the records is a fault.
  lost_share: 0.05
  # Missing this share of the expected events is a fault.
  missed_share: 0.25

# The s-index
ranking:
  # The time t* that reliability looks ahead; 0.5 h, less on a short or busy day.
  horizon_h: auto
  # The intervals that a Weibull fit needs.
  min_intervals: 50
  # The lowest share of the ranking, marked for inspection.
  inspect_share: 0.15

# What to fix first
repairs:

# The sensitivity map
sensitivity:

# Where the next sensors should go
placement:
  # How many sensors to add.
  count: null

# Jobs on a cluster, with --profile
cluster:
  # The Slurm partition; else the cluster's default.
  partition: null
  # The Slurm account to charge; else the user's default.
  account: null
  # Multiplies the time that each job asks for.
  time_factor: 1.0
  # Multiplies the memory that each job asks for.
  memory_factor: 1.0

# Telling another system about each new result
notify:
  # An http or https address to post `summary.json` to.
  webhook: null
  # Post for every new day, or only when the list of open faults changes.
  when: new_result
  # How long to wait for the webhook.
  timeout_s: 10.0
