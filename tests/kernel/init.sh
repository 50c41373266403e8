#!/bin/busybox sh
# The guest's first and only program.
export PATH=/bin
for tool in mount umount insmod reboot; do busybox ln -s busybox /bin/$tool; done
busybox mkdir -p /dev /proc /sys /tmp
mount -t devtmpfs dev /dev
mount -t proc proc /proc
mount -t sysfs sys /sys
insmod /modules/i2c-dev.ko*
insmod /modules/i2c-stub.ko* chip_addr=0x48
insmod /modules/testbus.ko
node /snout/out/main/guest.mjs
reboot -f
