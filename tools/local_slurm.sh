#!/usr/bin/env bash
# Start or stop a real one-node SLURM on loopback, for tests. Needs root, and Debian's slurmctld,
# slurmd, slurm-client and munge.
#   tools/local_slurm.sh start|stop FOLDER
set -euo pipefail
action=${1:?start or stop}
mkdir -p "${2:?a scratch folder}"
folder=$(cd "$2" && pwd)
# Clients look here, and SLURM_CONF does not reach job steps.
conf=/etc/slurm/slurm.conf
mark="# depthsearch test cluster in $folder"

stop() {
  grep -qxF "$mark" "$conf" 2> /dev/null || return 0
  timeout 10 scancel --user root 2> /dev/null || true
  for daemon in slurmd slurmctld munged; do
    pid=$(cat "$folder/run/$daemon.pid" 2> /dev/null) || continue
    [ "$(cat "/proc/$pid/comm" 2> /dev/null)" = "$daemon" ] && kill "$pid" || continue
    for _ in $(seq 50); do kill -0 "$pid" 2> /dev/null && sleep 0.1 || break; done
  done
  rm -f "$conf"
}

start() {
  if [ -e "$conf" ]; then
    echo "$conf exists already, and is left alone." >&2
    exit 1
  fi
  # The daemons bind to what the host name resolves to.
  addresses=$(getent ahostsv4 "$(hostname)" | cut -d' ' -f1)
  if [ -z "$addresses" ] || grep -qv '^127\.' <<< "$addresses"; then
    echo "The host name does not resolve to loopback alone, so SLURM is not started." >&2
    exit 1
  fi
  mkdir -p "$folder"/{state,spool,log,run} "$(dirname "$conf")"
  trap stop ERR
  cat > "$conf" << END
$mark
ClusterName=local
SlurmctldHost=localhost(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$folder/run/munge.sock
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/run/slurmctld.pid
SlurmdPidFile=$folder/run/slurmd.pid
SlurmctldLogFile=$folder/log/slurmctld.log
SlurmdLogFile=$folder/log/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
ReturnToService=2
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000 State=UNKNOWN
PartitionName=main Nodes=localhost Default=YES MaxTime=INFINITE State=UP
END
  mungekey --create --force --keyfile "$folder/munge.key"
  munged --force --key-file "$folder/munge.key" --socket "$folder/run/munge.sock" \
    --pid-file "$folder/run/munged.pid" --log-file "$folder/log/munged.log" \
    --seed-file "$folder/state/munged.seed"
  slurmctld -c
  slurmd -N localhost
  for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %t)" = idle ] && return
    sleep 1
  done
  echo "The node did not come up; see $folder/log." >&2
  false
}

set -E
case $action in
  start | stop) "$action" ;;
  *) echo "usage: $0 start|stop FOLDER" >&2 && exit 2 ;;
esac
