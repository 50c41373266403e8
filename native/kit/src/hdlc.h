// HDLC frames at the RPC address.
#pragma once

#include "snout/base.h"

// The largest RPC packet, in either direction.
#define SNOUT_PACKET_BYTES 512

void snout_hdlc_send(const uint8_t* packet, size_t size);

// True if this byte ends a sound frame, whose packet lasts until the next call.
bool snout_hdlc_receive(uint8_t byte, snout_bytes* packet);
