#!/usr/bin/env bash
# Run a command beside a one-node Slurm from Debian's packages, as root:
#
#     tests/cluster/with_slurm.sh .venv/bin/python -m pytest -m extra tests/cluster
#
# All of it runs in namespaces of its own. So the only network is loopback, even for srun and
# mpirun, which listen on every address; and no daemon or job outlives the command.
set -euo pipefail

if [ $$ != 1 ]; then
    if ! type slurmctld slurmd sbatch munged mpicc ip >/dev/null 2>&1; then
        apt-get update --quiet
        DEBIAN_FRONTEND=noninteractive apt-get install --quiet --yes --no-install-recommends \
            slurmctld slurmd slurm-client munge openmpi-bin libopenmpi-dev gcc iproute2
    fi
    exec unshare --net --uts --mount --pid --kill-child --mount-proc "$0" "$@"
fi

unset SLURM_CONF
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # without a second address, getaddrinfo refuses IPv4

state=$(mktemp --directory)
trap 'rm -rf "$state"' EXIT
mkdir "$state/slurmctld" "$state/slurmd"
mungekey --create --keyfile "$state/munge.key"
munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munged.pid" --log-file "$state/munged.log" --seed-file "$state/munged.seed"

mount --types tmpfs none /etc/slurm # only in here; Snakemake would drop SLURM_CONF
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=root
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/slurmctld
SlurmdSpoolDir=$state/slurmd
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
SlurmctldLogFile=$state/slurmctld.log
SlurmdLogFile=$state/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
DefMemPerCPU=100
SchedulerParameters=batch_sched_delay=0
# Jobs in the partition "urgent" pre-empt the others.
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
# The node claims eight cores, whatever the machine has.
SlurmdParameters=config_overrides
NodeName=localhost CPUs=8 RealMemory=32000
PartitionName=main Nodes=ALL Default=YES PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=2
CONF
slurmctld
slurmd
for _ in $(seq 60); do
    [ "$(sinfo --noheader --partition main --format %T)" = idle ] && break
    sleep 1
done

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_oob_tcp_if_include=lo
export LEJAGRID_TEST_SLURM=1 # the tests touch no other Slurm
"$@"
