#!/bin/sh
# Runs in the guest's root folder, and makes it a desktop at which a user is logged in.
set -eu
cd /root

mktirfs -o /boot/initrd-virtio -m no -M no --include-modules=virtio_pci,virtio_blk,crc32c_generic,ext4 \
    "$(ls /usr/lib/modules)"
echo '/dev/vda / ext4 defaults 0 0' >/etc/fstab

# A login on a console, so that logind grants the user the devices.
id listener >/dev/null 2>&1 || useradd --create-home listener
install -o listener agent.sh /home/listener/.profile
mkdir -p /etc/systemd/system/getty@tty1.service.d
cat >/etc/systemd/system/getty@tty1.service.d/login.conf <<'UNIT'
[Service]
# WirePlumber can miss a card that appears while it starts, and emulation makes the card late.
ExecStartPre=/usr/bin/udevadm wait /dev/snd/controlC0
ExecStart=
ExecStart=/usr/sbin/agetty --autologin listener tty1
UNIT
echo 'SUBSYSTEM=="virtio-ports", OWNER="listener"' >/etc/udev/rules.d/90-agent.rules
# This rule would reset every card's volume whenever one is plugged in.
ln -sf /dev/null /etc/udev/rules.d/90-alsa-restore.rules

echo vivid >/etc/modules-load.d/camera.conf
echo 'options vivid node_types=0x1 num_inputs=1 input_types=0' >/etc/modprobe.d/camera.conf

# The card in the second USB port gets a profile that splits it. ALSA looks for its long name.
profiles=/usr/share/alsa/ucm2
cp split-card.conf $profiles/USB-Audio/split-card.conf
cat >"$profiles/conf.d/USB-Audio/QEMU QEMU USB Audio at usb-0000:00:05.0-2, full speed.conf" <<'PROFILE'
Syntax 7
Define.SplitPCMPeriodTime 10000
SectionUseCase."HiFi".File "/USB-Audio/split-card.conf"
PROFILE

# Emulation is slow, and keeps up only with a long period.
mkdir -p /etc/pipewire/pipewire.conf.d
cat >/etc/pipewire/pipewire.conf.d/period.conf <<'CONFIGURATION'
context.properties = {
    default.clock.quantum = 2048
    default.clock.min-quantum = 2048
    vm.overrides = { }
}
CONFIGURATION

# Tones of 1 kHz at -12 dB: in the left channel alone, and in all of 5.1 but the right.
cd /home/listener
tone='0.25*sin(2*PI*1000*t)'
ffmpeg -v error -y -f lavfi -i "aevalsrc=$tone|0:s=48000:d=4" left.wav
ffmpeg -v error -y -f lavfi -i "aevalsrc=$tone|0|$tone|$tone|$tone|$tone:c=5.1:s=48000:d=4" surround.wav
ffmpeg -v error -y -i left.wav -af adelay=1500 late.wav
ffmpeg -v error -y -stream_loop 60 -i left.wav -c copy long.wav
ffmpeg -v error -y -i long.wav film.ac3
