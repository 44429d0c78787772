# Snakemake takes these options whenever it runs this workflow.
# The planner alone decides what is out of date, and knows what a crash left unfinished.
rerun-triggers: [mtime]
ignore-incomplete: true
# The results folder has a lock of its own, which a crash cannot leave behind.
nolock: true
# One day's failure does not cost the others.
keep-going: true
scheduler: greedy
