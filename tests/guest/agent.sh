# shellcheck shell=sh
# The guest user's .profile. It runs each line from the host, and answers with its output and status.
until [ -w /dev/virtio-ports/agent ]; do sleep 1; done
exec 3<>/dev/virtio-ports/agent
echo '@@ 0' >&3
while read -r line <&3; do
    sh -ec "$line" </dev/null >/tmp/answer 2>&1 3>&-
    status=$?
    printf '%s\n@@ %s\n' "$(cat /tmp/answer)" "$status" >&3
done
