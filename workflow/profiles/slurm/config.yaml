# Snakemake's options for a Slurm cluster. To change them, copy this folder and give the copy to
# --profile. The partition, the account, and the time and memory are in the `cluster` settings.
executor: slurm
# The most jobs that are queued or running at once.
jobs: 100
# Each retry asks for twice the time and memory.
retries: 2
keep-going: true
scheduler: greedy
# Seconds for a file written on a node to be seen on the login node.
latency-wait: 60
# Unlike sacct, squeue needs no accounting database. Where Slurm forgets a job too soon for it,
# the workflow changes to sacct.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 10
slurm-logdir: logs/slurm
