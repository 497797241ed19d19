#!/bin/sh
# The network of hosts.rs: host1 to host4 on a bridge, which is in the namespace of host0. Nothing routes out.
# It runs in that namespace and in the test's folder, with mounts and process ids of its own.
set -eu

up() {
    # These mounts would hide a real host's folders.
    [ $$ = 1 ] || { echo "This is for hosts.rs to run, in new namespaces." >&2 && exit 2; }
    mount -t tmpfs none /run
    mount -t tmpfs none /dev/shm
    mount -t sysfs none /sys
    hostname host0
    ip link set lo up
    # Without an address of its own a bridge takes a port's, and hosts would lose it when `delay` changes the ports.
    ip link add eth0 address 02:00:00:00:00:10 type bridge
    ip address add 10.0.0.10/24 dev eth0
    ip link set eth0 up
    printf '127.0.0.1 localhost\n10.0.0.10 host0\n' >/run/hosts
    for number in 1 2 3 4; do
        host=host$number
        echo "10.0.0.1$number $host" >>/run/hosts
        ip netns add $host
        ip link add $host type veth peer name eth0 netns $host
        ip link set $host master eth0 up
        ip -n $host address add 10.0.0.1$number/24 dev eth0
        ip -n $host link set eth0 up
        ip -n $host link set lo up
    done
    mount --bind /run/hosts /etc/hosts
    echo up
    # This is process 1. When the test closes the pipe, or dies, every process and namespace ends with it.
    read -r _
}

# Holds each packet to and from each host for $1 milliseconds. Not every kernel has netem.
delay() {
    for host in host1 host2 host3 host4; do
        ip link add $host-link type bridge
        ip tuntap add $host-near mode tap
        ip tuntap add $host-far mode tap
        ip link set $host master $host-link
        ip link set $host-near master $host-link up
        ip link set $host-far master eth0 up
        ip link set $host-link up
        vde_switch --daemon --hub --tap $host-near --sock /run/$host </dev/null >/dev/null 2>&1
        setsid -f sh -c "sleep infinity | wirefilter -v /run/$host:tap://$host-far -d $1" </dev/null >/dev/null 2>&1
    done
}

# Drops every packet to and from host $1. Neither side is told.
cut() {
    # Open MPI's launcher outlives its ranks until TCP gives up on the host: in 3 seconds, instead of 15 minutes.
    echo 3 >/proc/sys/net/ipv4/tcp_retries2
    touch "/run/$1.cut"
    ip link set "$1" nomaster
}

# Stands in for ssh, which hangs on a host that is cut off, whatever becomes of the command there.
shell() {
    while [ "${1#-}" != "$1" ]; do shift; done
    host=$1
    shift
    status=0
    ip netns exec "$host" unshare --uts sh -c "hostname $host; $*" || status=$?
    [ ! -e "/run/$host.cut" ] || exec sleep infinity
    exit $status
}

case $1 in
up | delay | cut) "$@" ;;
*) shell "$@" ;;
esac
