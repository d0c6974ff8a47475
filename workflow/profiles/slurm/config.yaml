# snakemake --profile workflow/profiles/slurm
# If the cluster needs an account or a partition, add
#   --default-resources mem_mb=1000 runtime=10 slurm_account=NAME slurm_partition=NAME
executor: slurm
jobs: 50
cores: 4096 # of all jobs together, and so no limit on one
max-threads: 32 # of one job, which must fit on a node
latency-wait: 60
rerun-incomplete: true
slurm-init-seconds-before-status-checks: 5
