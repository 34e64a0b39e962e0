# shellcheck shell=bash
# shellcheck disable=SC2154 # scripts/guest sets the folders.
# The virtual machine: starting it, running commands in it, and hearing what its cards play.

# The longest wait for anything, in seconds. It only keeps a broken test from hanging.
PATIENCE=900
WAV_HEADER_BYTES=44

start_machine() {
    mkfifo "$machine"/{agent.in,agent.out,monitor.in}
    touch "$machine/monitor.out"
    exec {to_agent}<>"$machine/agent.in" {from_agent}<>"$machine/agent.out" {to_monitor}<>"$machine/monitor.in"
    local card cards=()
    for card in hda usb; do
        cards+=(-audiodev "wav,id=$card,path=$card.wav,out.frequency=48000")
    done
    cards+=(-audiodev "none,id=surround")
    # On a busy computer, systemd would give up on its own services.
    local kernel_options=(root=/dev/vda rw console=ttyS0 quiet mitigations=off systemd.getty_auto=no
        "systemd.default_timeout_start_sec=$PATIENCE" systemd.service_watchdogs=no)
    inside "$builder" env -C /machine qemu-system-x86_64 -M q35 -accel tcg -cpu Nehalem -m 3G \
        -nic none -display none -serial file:console.log -monitor pipe:monitor \
        -kernel kernel -initrd initrd -append "${kernel_options[*]}" \
        -drive file=disk,format=raw,if=virtio,cache=unsafe \
        -device virtio-serial -chardev pipe,id=agent,path=agent -device virtserialport,chardev=agent,name=agent \
        "${cards[@]}" -device intel-hda -device hda-micro,audiodev=hda -device qemu-xhci,id=xhci,addr=5 &
    trap 'monitor quit; wait' EXIT
    echo "Starting the machine"
    wait_for_login
}

wait_for_login() {
    read_answer
    eventually 'pactl list short sinks | grep -q alsa_output.pci'
}

# Gives QEMU's monitor a command.
monitor() {
    echo "$*" >&"$to_monitor"
}

# Runs a line of shell in the user's session.
guest() {
    echo "$*" >&"$to_agent"
    read_answer
}

read_answer() {
    local line
    while IFS= read -r -t $PATIENCE line <&"$from_agent"; do
        [[ $line != '@@ '* ]] || return "${line#@@ }"
        [ -z "$line" ] || echo "$line"
    done
    fail "the guest does not answer; see $machine/console.log"
}

fail() {
    echo "$*" >&2
    exit 1
}

# Waits until a line of shell succeeds in the guest.
eventually() {
    local deadline=$((SECONDS + PATIENCE / 3))
    until guest "$*" >/dev/null; do
        [ $SECONDS -lt $deadline ] || fail "it never happened that: $*"
        sleep 1
    done
}

# Plays the file $2, and prints the levels that the stereo card $1 gave out meanwhile.
play() {
    local recording=$machine/$1.wav size
    size=$(stat -c %s "$recording" 2>/dev/null || echo 0)
    guest "pw-play $2"
    local frames_before=$((size > WAV_HEADER_BYTES ? (size - WAV_HEADER_BYTES) / 4 : 0))
    tail -c +$((WAV_HEADER_BYTES + 4 * frames_before + 1)) "$recording" | levels 2
}

# The same for six channels, which QEMU cannot record. So they are taken from the card's sink, whose
# name holds $1. $2 lists their positions.
play_surround() {
    guest "systemd-run --user --collect --unit recorder pw-record --target 0 --channels 6" \
        "--channel-map $2 -P '{ node.name = recorder }' /tmp/heard.wav" >&2
    local position
    for position in ${2//,/ }; do
        eventually "pw-link \$(pw-link -o | grep '$1.*:monitor_$position') recorder:input_$position"
    done
    guest "pw-play $3; systemctl --user stop recorder"
    guest 'ffmpeg -v error -i /tmp/heard.wav -f s16le - | base64 -w 4096' | base64 -d | levels 6
}

# Reads samples of $1 channels. A line that it prints has each channel's level in one tenth of a
# second, in dB over the tones' own.
levels() {
    od -An -v -td2 -w$((2 * $1)) | awk '
        { for (channel = 1; channel <= NF; channel++) energy[channel] += ($channel / 8192) ^ 2 }
        NR % 4800 == 0 {
            for (channel = 1; channel <= NF; channel++) {
                printf "%.1f ", 10 * log(energy[channel] / 2400 + 1e-9) / log(10)
                energy[channel] = 0
            }
            print ""
        }'
}

# Reads levels, and fails unless each channel's highest is the one given, within half a decibel.
# So the tone was heard at that level, and never above it, not even at its start.
expect_levels() {
    awk -v expected="$*" '
        { for (channel = 1; channel <= NF; channel++) if (NR == 1 || $channel > most[channel]) most[channel] = $channel }
        END {
            count = split(expected, wanted)
            for (channel = 1; channel <= count; channel++) {
                heard = heard " " most[channel]
                if (NR == 0 || (most[channel] - wanted[channel]) ^ 2 > 0.25) is_wrong = 1
            }
            print "heard" heard " dB, expected " expected
            exit is_wrong
        }'
}

# Runs the tests that are named, or else all. Each is a function, and its output shows if it fails.
run_tests() {
    local name status passed=0 failed=0
    [ $# -gt 0 ] || set -- "${TESTS[@]}"
    for name in "$@"; do
        # A shell of its own, outside any condition, so that the first failing command ends it.
        set +e
        (
            set -e
            start_afresh
            "$name"
        ) >"$machine/$name.log" 2>&1
        status=$?
        set -e
        if [ $status = 0 ]; then
            echo "test $name ... ok"
            passed=$((passed + 1))
        else
            echo "test $name ... FAILED"
            cat "$machine/$name.log"
            guest 'xtc pipewire status || true; pw-link -l; journalctl --user -n 20 -u xtc' || true
            failed=$((failed + 1))
        fi
    done
    echo "$passed passed, $failed failed"
    [ $failed = 0 ]
}
