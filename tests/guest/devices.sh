# shellcheck shell=bash
# shellcheck disable=SC2016,SC2034,SC2154 # The guest expands what is quoted, and the scripts share variables.
# The system-wide filter on emulated devices. Each test starts with only the built-in card.

TESTS=(built_in_card usb_replugging split_outputs surround passthrough suspend reboot camera)

# What a tone of 1 kHz in the left channel becomes at a span of 40 degrees, in dB.
FILTERED='-5.6 -10.6'
SILENT=-90
PLAIN="0 $SILENT"
HAS_USB='pactl list short sinks | grep -q alsa_output.usb'

start_afresh() {
    guest 'systemctl --user stop player 2>/dev/null || true; xtc pipewire remove'
    if guest "$HAS_USB"; then
        unplug
    fi
}

# Plugs a card with the audio backend $1 into the USB port $2. $3 has further options.
plug_in() {
    monitor "device_add usb-audio,id=usb,audiodev=$1,bus=xhci.0,port=$2,buffer=32768${3:+,$3}"
    eventually "$HAS_USB"
}

unplug() {
    monitor device_del usb
    eventually "! $HAS_USB"
}

# Makes the sink whose name holds $1 the default, at full volume.
choose() {
    eventually "pactl set-default-sink \$(pactl list short sinks | cut -f 2 | grep '$1')"
    eventually "pactl get-default-sink | grep -q '$1'"
    guest 'pactl set-sink-volume @DEFAULT_SINK@ 100%'
}

set_usb_profile() {
    guest "pactl set-card-profile \$(pactl list short cards | cut -f 2 | grep usb) $1"
}

install_filter() {
    guest 'xtc pipewire install --span 40'
}

start_player() {
    guest "systemd-run --user --collect --unit player $*"
}

wait_for_status() {
    eventually "xtc pipewire status --json | grep -q '$1'"
}

built_in_card() {
    choose pci
    play hda left.wav | expect_levels "$PLAIN"
    install_filter
    play hda left.wav | expect_levels "$FILTERED"

    # The keys move the card's own control. QEMU forgets that when a stream opens, so ask ALSA.
    guest 'pactl set-sink-volume @DEFAULT_SINK@ 50%'
    eventually 'amixer -c 0 get Master | grep -qF "[-18.00dB]"'
    choose pci

    guest 'systemctl --user kill --signal KILL xtc'
    wait_for_status '"state":"idle"'
    play hda left.wav | expect_levels "$FILTERED"
}

usb_replugging() {
    plug_in usb 1
    choose usb
    install_filter
    play usb left.wav | expect_levels "$FILTERED"
    unplug
    wait_for_status 'not connected'
    choose pci
    play hda left.wav | expect_levels "$PLAIN"

    plug_in usb 1
    choose usb
    play usb left.wav | expect_levels "$FILTERED"
}

split_outputs() {
    plug_in surround 2 multi=on
    choose Line2
    install_filter | grep 'Sound for .*Line2'
    local card=(hw_Audio 'AUX0,AUX1,AUX2,AUX3,AUX4,AUX5')
    # Here xtc must move each new stream, and under emulation that takes some tenths of a second.
    play_surround "${card[@]}" late.wav | expect_levels "$SILENT $SILENT $FILTERED"
    choose Line1
    play_surround "${card[@]}" left.wav | expect_levels "$PLAIN $SILENT $SILENT"
}

# The card is installed in stereo, so that it must also be found again under a new name.
surround() {
    plug_in surround 3 multi=on
    set_usb_profile output:analog-stereo
    choose usb
    install_filter
    set_usb_profile output:analog-surround-51
    choose surround-51
    wait_for_status '"state":"idle".*surround-51'
    play_surround surround-51 FL,FR,FC,LFE,RL,RR surround.wav | expect_levels "$FILTERED -6 -6 -6 -6"
}

passthrough() {
    plug_in usb 4
    set_usb_profile output:iec958-stereo
    choose iec958
    guest 'pw-cli set-param $(pactl get-default-sink) Props "{ iec958Codecs = [ PCM AC3 ] }"'
    install_filter
    start_player mpv --no-config --ao=pulse --audio-spdif=ac3 '$HOME/film.ac3'
    wait_for_status 'mpv sends encoded sound'
    install_filter | grep 'mpv sends encoded sound'
    guest 'systemctl --user stop player'
    wait_for_status '"state":"idle"'
    play usb left.wav | expect_levels "$FILTERED"
}

suspend() {
    choose pci
    install_filter
    guest 'systemctl suspend'
    until [ "$(tail -n 3 "$machine/monitor.out" | grep -ac suspended)" != 0 ]; do
        monitor info status
        sleep 1
    done
    monitor system_wakeup
    eventually 'grep -qx 1 /sys/power/suspend_stats/success'
    wait_for_status '"state":"idle"'
    play hda left.wav | expect_levels "$FILTERED"
}

reboot() {
    choose pci
    install_filter
    guest 'systemd-run --user --on-active 1 systemctl reboot --check-inhibitors=no'
    wait_for_login
    guest 'xtc pipewire status'
    play hda left.wav | expect_levels "$FILTERED"
}

# The camera shows a test pattern, so the tracker finds no face.
camera() {
    local take_a_frame='v4l2-ctl --stream-mmap --stream-count 1 --stream-to /tmp/frame && test -s /tmp/frame'
    choose pci
    guest 'xtc pipewire install --span 40 --tracker camera'
    guest "rm -f /tmp/frame; $take_a_frame"
    start_player sh -c "'while pw-play ~/long.wav; do :; done'"
    wait_for_status '"camera":{"state":"seeking"'

    # A calling program looks at the camera first, and then streams from it.
    guest 'rm /tmp/frame; v4l2-ctl --info'
    eventually "$take_a_frame"
    wait_for_status '"camera":{"state":"idle"'
    wait_for_status '"state":"playing".*"camera":{"state":"seeking"'
}
