#!/usr/bin/env bash
# Builds a figure with a user's optimizer through a real one-node SLURM and again locally, and compares the numbers.
# Needs root, `darisa` on the PATH, and Debian's slurm-wlm, munge and iproute2. The cluster lives in its own
# network, mount and process namespaces, so it has loopback only and ends with this script.
set -euo pipefail
if [ "${1:-}" != inside ]; then
    exec unshare --net --mount --pid --fork --mount-proc --kill-child bash "$0" inside
fi

example=$(realpath "$(dirname "$0")/../docs/example")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
mkdir etc state spool cluster local
ip link set lo up
ip address add 127.0.0.2/8 dev lo # without a second address, name lookups refuse IPv4
host=$(hostname -s)
cat > etc/slurm.conf <<CONF
ClusterName=check
SlurmctldHost=$host(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
SlurmdParameters=config_overrides
MinJobAge=3600
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
NodeName=$host NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES State=UP
CONF
mount --bind etc /etc/slurm
head -c 1024 /dev/urandom > munge.key
chmod 400 munge.key
munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" --pid-file "$work/munge.pid" \
    --log-file "$work/munge.log" --seed-file "$work/munge.seed"
slurmctld
slurmd
srun --time 1 true

for folder in cluster local; do cp "$example"/{ascent.py,agility.yaml} $folder; done
small=(agility realizations=4 batch_size=2 "figure.x.values=[3]")
(cd cluster && darisa figure "${small[@]}" --profile slurm --slurm-init-seconds-before-status-checks 5)
(cd local && darisa figure "${small[@]}")
cmp cluster/reports/agility.csv local/reports/agility.csv
jobs=$(squeue --noheader --states completed --format %k | grep -c '^rule_')
if squeue --noheader --states all --format %k | grep rule_figure; then
    echo "tracking ran on a node" >&2
    exit 1
fi
test -s cluster/mlflow.db
echo "$jobs SLURM jobs gave the same numbers as the local run, and tracking stayed on the submitting host."
