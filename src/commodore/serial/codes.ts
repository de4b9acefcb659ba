/** The bytes that a computer sends under ATN. The low bits hold a device or a channel. */
export const LISTEN = 0x20;
export const UNLISTEN = 0x3f;
export const TALK = 0x40;
export const UNTALK = 0x5f;
export const SECONDARY = 0x60;
export const CLOSE = 0xe0;
export const OPEN = 0xf0;

export const COMMAND_CHANNEL = 15;
