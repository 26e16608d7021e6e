// An RP2040 on rp2040js, in lockstep with board.py, which owns the clock, the IMU and the port.
// Usage: node rp2040.mjs EMULATOR_FOLDER FLASH_FILE [GC_INIT_ADDRESS]
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";

const [folder, flashFile, gcInitAddress] = process.argv.slice(2);
const { RP2040, USBCDC, I2CMode } = createRequire(path.join(folder, "x"))("rp2040js");

// Frames are a kind, a 16-bit length and that many bytes. board.py names the same kinds.
const [RUN, SERIAL, RESET, LIMIT_HEAP, ADDRESS, WRITE, READ, DONE, CUT] = [1, 2, 3, 4, 5, 6, 7, 8, 9];
const CYCLE_NS = 8;
const [SDA, SCL] = [4, 5];
const FLASH_BYTES = 2 << 20;
const [ERASE_NS_A_BYTE, PROGRAM_NS_A_BYTE] = [11_000, 1_600];
const [WATCHDOG, RING_OSCILLATOR, RANDOM_BIT, STOP_DETECTED] = [0x40058, 0x40060, 0x1c, 0x10];

console.log = console.warn = () => {}; // stdout carries the frames

function readExactly(count) {
  const bytes = Buffer.alloc(count);
  for (let have = 0; have < count; ) {
    const more = fs.readSync(0, bytes, have, count - have);
    if (!more) process.exit(0);
    have += more;
  }
  return bytes;
}

function receive() {
  const head = readExactly(3);
  return [head[0], readExactly(head.readUInt16LE(1))];
}

function send(kind, bytes) {
  fs.writeSync(1, Buffer.from([kind, bytes.length & 255, bytes.length >> 8, ...bytes]));
}

// The IMU is asked with the time since the slice began, in microseconds.
function askImu(kind, byte = 0) {
  const micros = Math.min((mcu.clock.nanos - sliceBegan) / 1000, 65535);
  send(kind, [byte, micros & 255, micros >> 8]);
  return kind === WRITE ? 0 : readExactly(1)[0];
}

const rom = fs.readFileSync(path.join(folder, "bootrom.bin"));
let mcu, usb, usbReady, sliceBegan, resetWanted;
let heapBytes = 0;
let toBoard = [];
const fromBoard = [];

// rp2040js has no flash controller, so the ROM's routines for it are done here.
const traps = new Map();
function trapRom(name, action) {
  let entry = rom.readUInt16LE(0x14);
  while (rom.toString("latin1", entry, entry + 2) !== name) entry += 4;
  traps.set(rom.readUInt16LE(entry + 2) & ~1, (registers) => {
    action(...registers);
    registers[15] = registers[14] & ~1;
  });
}
// The power may be cut half-way through an erase or a write.
let writesToCut = 0;
function survives(count) {
  if (!writesToCut || --writesToCut) return count;
  resetWanted = true;
  return count >> 1;
}
trapRom("RE", (offset, count) => {
  mcu.flash.fill(255, offset, offset + survives(count));
  mcu.clock.tick(count * ERASE_NS_A_BYTE);
});
trapRom("RP", (offset, source, count) => {
  for (let i = 0, n = survives(count); i < n; i++) mcu.flash[offset + i] &= mcu.readUint8(source + i);
  mcu.clock.tick(count * PROGRAM_NS_A_BYTE);
});
for (const name of ["IF", "EX", "FC", "CX"]) trapRom(name, () => {});
const gcInit = Number(gcInitAddress ?? 0) & ~1;

// Each step of a transfer takes its time on the wire.
function connectI2c() {
  const [i2c] = mcu.i2c;
  let finish;
  const alarm = mcu.clock.createAlarm(() => finish());
  const after = (bits, action) => {
    finish = action;
    alarm.schedule(bits * (i2c.sclHighPeriod + i2c.sclLowPeriod) * CYCLE_NS);
  };
  i2c.onStart = () => after(1, () => i2c.completeStart());
  i2c.onStop = () => after(1, () => i2c.completeStop());
  i2c.onReadByte = () => after(9, () => i2c.completeRead(askImu(READ)));
  i2c.onWriteByte = (byte) => after(9, () => i2c.completeWrite(!askImu(WRITE, byte)));
  i2c.onConnect = (address, mode) =>
    after(9, () => {
      const answered = askImu(ADDRESS, address * 2 + (mode === I2CMode.Read)) > 0;
      i2c.completeConnect(answered);
      if (!answered) i2c.setInterrupts(STOP_DETECTED);
    });
}

// MicroPython's I2C.scan() drives the pins itself, so an address is also acknowledged there.
function answerScans() {
  const [clockPin, dataPin] = [mcu.gpio[SCL], mcu.gpio[SDA]];
  const released = (pin) => !pin.outputEnable || pin.outputValue;
  let [clockWas, dataWas, bits, acknowledging] = [true, true, null, false];
  const follow = () => {
    const [clock, data] = [released(clockPin), released(dataPin)];
    if (clock && clockWas && data !== dataWas) bits = data ? null : "";
    else if (bits != null && clock && !clockWas) bits += Number(data);
    else if (bits != null && !clock && clockWas) {
      acknowledging = bits.length === 8 && askImu(ADDRESS, parseInt(bits, 2)) > 0;
      if (bits.length > 8) bits = null;
    }
    [clockWas, dataWas] = [clock, data];
    clockPin.setInputValue(clock);
    dataPin.setInputValue(data && !acknowledging);
  };
  clockPin.addListener(follow);
  dataPin.addListener(follow);
  follow();
}

function powerOn(flash, byWatchdog = false) {
  mcu = new RP2040();
  mcu.logger = { debug() {}, info() {}, warn() {}, error() {} };
  mcu.loadBootrom(new Uint32Array(rom.buffer, rom.byteOffset, rom.length / 4));
  mcu.flash.set(flash);
  mcu.core.PC = 0x10000000;
  const watchdog = mcu.peripherals[WATCHDOG];
  watchdog.onWatchdogTrigger = () => {
    watchdog.alarm.enable = false; // or it fires for ever
    resetWanted = "watchdog";
  };
  watchdog.reason = byWatchdog ? 1 : 0;
  mcu.peripherals[RING_OSCILLATOR].readUint32 = (offset) =>
    offset === RANDOM_BIT ? Math.round(Math.random()) : 0xffffffff;
  [toBoard, usbReady, resetWanted, sliceBegan] = [[], false, false, 0];
  connectI2c();
  answerScans();
  usb = new USBCDC(mcu.usbCtrl);
  usb.onSerialData = (bytes) => fromBoard.push(...bytes);
  usb.onDeviceConnected = () => mcu.clock.createAlarm(() => (usbReady = true)).schedule(2e6);
}

function deliverSerial() {
  if (!usbReady || !toBoard.length || usb.txFIFO.itemCount) return;
  const bytes = toBoard.splice(0, 256);
  const last = bytes.pop();
  for (const byte of bytes) usb.txFIFO.push(byte);
  usb.sendSerialByte(last);
}

// Returns the cycles for which the core was awake.
function run(nanos) {
  const { core, clock } = mcu;
  const { registers } = core;
  let busy = 0;
  sliceBegan = clock.nanos;
  deliverSerial();
  for (const end = sliceBegan + nanos; clock.nanos < end && !resetWanted; ) {
    if (core.waiting) {
      clock.tick(Math.min(end - clock.nanos, clock.nextAlarm ? clock.nanosToNextAlarm : nanos));
      continue;
    }
    if (core.interruptsUpdated) core.checkForInterrupts();
    const address = registers[15] & ~1;
    if (address < rom.length) traps.get(address)?.(registers);
    else if (address === gcInit && heapBytes) registers[1] = registers[0] + heapBytes;
    const cycles = core.executeInstruction();
    busy += cycles;
    clock.tick(cycles * CYCLE_NS);
  }
  return busy;
}

powerOn(fs.readFileSync(flashFile));
for (;;) {
  const [kind, payload] = receive();
  if (kind === SERIAL) toBoard.push(...payload);
  else if (kind === LIMIT_HEAP) heapBytes = payload.readUInt32LE();
  else if (kind === CUT) writesToCut = payload.readUInt32LE();
  else if (kind === RESET) resetWanted = true;
  else if (kind === RUN) {
    const busy = run(payload.readUInt32LE() * 1000);
    const report = [busy, (mcu.clock.nanos - sliceBegan) / 1000, Boolean(resetWanted)];
    if (fromBoard.length) send(SERIAL, fromBoard.splice(0, 60_000));
    if (resetWanted) powerOn(mcu.flash.subarray(0, FLASH_BYTES), resetWanted === "watchdog");
    send(DONE, new Uint8Array(new Uint32Array(report).buffer));
  }
}
