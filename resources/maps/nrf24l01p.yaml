# Source: Nordic Semiconductor's nRF24L01+ Preliminary Product Specification, revision 1.0,
# sections 8 and 9. Payloads travel by SPI commands of their own, and are not registers.
# yaml-language-server: $schema=map.schema.json
name: nRF24L01P
description: 2.4 GHz radio, the nRF24L01+
spi: { maxHz: 10000000, write: 0x20 }
byteOrder: little

registers:
  CONFIG:
    address: 0x00
    reset: 0x08
    fields:
      MASK_RX_DR: { bits: 6, description: Keeps RX_DR off the IRQ pin }
      MASK_TX_DS: { bits: 5, description: Keeps TX_DS off the IRQ pin }
      MASK_MAX_RT: { bits: 4, description: Keeps MAX_RT off the IRQ pin }
      EN_CRC: 3
      CRCO: { bits: 2, values: { 0: 1 byte, 1: 2 bytes } }
      PWR_UP: 1
      PRIM_RX: { bits: 0, values: { 0: transmitter, 1: receiver } }
  EN_AA:
    address: 0x01
    reset: 0x3F
    description: Pipes that acknowledge by themselves
    fields: &pipes { P5: 5, P4: 4, P3: 3, P2: 2, P1: 1, P0: 0 }
  EN_RXADDR: { address: 0x02, reset: 0x03, description: Pipes that listen, fields: *pipes }
  SETUP_AW:
    address: 0x03
    reset: 0x03
    fields:
      AW: { bits: 1:0, description: Address width, values: { 1: 3 bytes, 2: 4 bytes, 3: 5 bytes } }
  SETUP_RETR:
    address: 0x04
    reset: 0x03
    fields:
      ARD: { bits: 7:4, scale: 250, offset: 250, unit: µs, description: The wait before a retry }
      ARC: { bits: 3:0, description: The most retries }
  RF_CH: { address: 0x05, reset: 0x02, fields: { RF_CH: 6:0 } }
  RF_SETUP:
    address: 0x06
    reset: 0x0E
    fields:
      CONT_WAVE: { bits: 7, description: Sends a steady carrier }
      RF_DR_LOW: { bits: 5, description: 250 kbit/s }
      PLL_LOCK: 4
      RF_DR_HIGH: { bits: 3, values: { 0: 1 Mbit/s, 1: 2 Mbit/s } }
      RF_PWR: { bits: 2:1, scale: 6, offset: -18, unit: dBm }
  STATUS:
    address: 0x07
    reset: 0x0E
    fields:
      RX_DR: { bits: 6, onWrite: w1c, description: A packet came }
      TX_DS: { bits: 5, onWrite: w1c, description: A packet went }
      MAX_RT: { bits: 4, onWrite: w1c, description: Out of retries; sending stops until cleared }
      RX_P_NO: { bits: 3:1, access: ro, description: Pipe of the next payload, values: { 7: none } }
      TX_FULL: { bits: 0, access: ro }
  OBSERVE_TX:
    address: 0x08
    access: ro
    reset: 0
    fields:
      PLOS_CNT: { bits: 7:4, description: Packets lost since RF_CH was written }
      ARC_CNT: { bits: 3:0, description: Retries of the latest packet }
  RPD: { address: 0x09, access: ro, reset: 0, description: Received power, fields: { RPD: 0 } }
  RX_ADDR_P0: { address: 0x0A, size: 40, reset: 0xE7E7E7E7E7 }
  RX_ADDR_P1: { address: 0x0B, size: 40, reset: 0xC2C2C2C2C2 }
  RX_ADDR_P2: &low { address: 0x0C, reset: 0xC3, description: The other bytes are those of pipe 1 }
  RX_ADDR_P3: { <<: *low, address: 0x0D, reset: 0xC4 }
  RX_ADDR_P4: { <<: *low, address: 0x0E, reset: 0xC5 }
  RX_ADDR_P5: { <<: *low, address: 0x0F, reset: 0xC6 }
  TX_ADDR: { address: 0x10, size: 40, reset: 0xE7E7E7E7E7 }
  RX_PW_P0: &width { address: 0x11, reset: 0, description: Payload size, fields: { BYTES: 5:0 } }
  RX_PW_P1: { <<: *width, address: 0x12 }
  RX_PW_P2: { <<: *width, address: 0x13 }
  RX_PW_P3: { <<: *width, address: 0x14 }
  RX_PW_P4: { <<: *width, address: 0x15 }
  RX_PW_P5: { <<: *width, address: 0x16 }
  FIFO_STATUS:
    address: 0x17
    access: ro
    reset: 0x11
    fields: { TX_REUSE: 6, TX_FULL: 5, TX_EMPTY: 4, RX_FULL: 1, RX_EMPTY: 0 }
  DYNPD: { address: 0x1C, reset: 0, description: Pipes with payloads of any size, fields: *pipes }
  FEATURE: { address: 0x1D, reset: 0, fields: { EN_DPL: 2, EN_ACK_PAY: 1, EN_DYN_ACK: 0 } }
