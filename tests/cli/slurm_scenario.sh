#!/bin/bash
# Starts a one-node Slurm in the working directory, submits config.json in three shards, cancels the
# second, and submits that again. test_cluster.py runs it in namespaces of its own: loopback is the
# only interface there, and the daemons end with this script.
set -euo pipefail
submit=$1
out="it's \$(out)"
state=$(mktemp -d)
chmod 755 "$state"
trap 'tail -n 20 "$state"/*.log; rm -rf "$state"' EXIT

ip link set lo up
# With 127.0.0.1 alone, the resolver takes the machine to have no IPv4, and Slurm cannot bind.
ip address add 127.0.0.2/8 dev lo
hostname localhost

mkdir "$state/controller" "$state/node"
(umask 077 && head -c 128 /dev/urandom >"$state/munge.key")
munged --force --key-file "$state/munge.key" --socket "$state/munge.socket" \
    --pid-file "$state/munge.pid" --log-file "$state/munge.log" --seed-file "$state/munge.seed"

export SLURM_CONF=$state/slurm.conf
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge.socket
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=main Nodes=ALL Default=YES State=UP
CONF

wait_until() {
    for _ in $(seq 600); do
        "$@" && return
        sleep 0.2
    done
    return 1
}
node_is_idle() { [[ $(sinfo --noheader --format %T) == idle ]]; }
queue_is_empty() { [[ -z $(squeue --noheader) ]]; }

slurmctld
slurmd
wait_until node_is_idle

scontrol update PartitionName=main State=DOWN
"$submit" --shards 3 --out "$out" config.json --answers -- --time 5 --array=1-3%2
scontrol show job | grep -q ArrayTaskThrottle=2
scancel "$(squeue --noheader --name hashbench --format %F)_2"
scontrol update PartitionName=main State=UP
wait_until queue_is_empty
cp "$out/results.jsonl" partial.jsonl

"$submit" --shards 3 --only 2 --out "$out" config.json --answers
wait_until queue_is_empty
