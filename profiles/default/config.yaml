# Snakemake finds this beside the Snakefile, so that `snakemake verify` needs no --cores.
cores: all
