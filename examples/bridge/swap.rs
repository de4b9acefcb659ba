//! Uses the C client from Rust: puts a disk into an Apple II's second drive, reads from it, and goes back to a saved state.
//!
//!   cc -O2 -x c -DBITSLIP_IMPLEMENTATION -c clients/bitslip.h -o bitslip.o
//!   rustc -O examples/bridge/swap.rs -C link-arg=bitslip.o
//!   ./swap disk.woz bitslip bridge
use std::ffi::{CStr, CString};
use std::os::raw::{c_char, c_int, c_void};
use std::ptr::{null, null_mut};

#[repr(C)]
struct Bitslip {
    _private: [u8; 0],
}

#[repr(C)]
struct Event {
    tick: u64,
    drive: c_int,
    name: *const c_char,
    value: f64,
    head: c_int,
    message: *const c_char,
}

extern "C" {
    fn bitslip_open(command: *const *const c_char, machine: *const c_char, ticks_per_second: u64) -> *mut Bitslip;
    fn bitslip_close(b: *mut Bitslip, tick: u64) -> c_int;
    fn bitslip_message(b: *const Bitslip) -> *const c_char;
    fn bitslip_read(b: *mut Bitslip, tick: u64, register: c_int) -> i32;
    fn bitslip_insert(b: *mut Bitslip, tick: u64, drive: c_int, path: *const c_char) -> c_int;
    fn bitslip_next_event(b: *mut Bitslip, tick: u64, event: *mut Event) -> c_int;
    fn bitslip_save(b: *mut Bitslip, tick: u64, media: c_int, bytes: *mut *mut c_void, size: *mut usize) -> c_int;
    fn bitslip_restore(b: *mut Bitslip, bytes: *const c_void, size: usize, tick: *mut u64) -> c_int;
    fn bitslip_free(bytes: *mut c_void);
}

const HZ: u64 = 1_020_484;
const MOTOR_ON: c_int = 9;
const DRIVE_2: c_int = 11;
const DATA: c_int = 12;

unsafe fn check(card: *mut Bitslip, result: c_int) -> c_int {
    if result < 0 {
        eprintln!("{}", CStr::from_ptr(bitslip_message(card)).to_string_lossy());
        std::process::exit(2);
    }
    result
}

/// Polls every 7 cycles, and prints the next address field.
unsafe fn print_address_field(card: *mut Bitslip, tick: &mut u64) {
    let end_tick = *tick + HZ;
    let mut nibbles = Vec::new();
    while nibbles.len() < 11 && *tick < end_tick {
        let value = check(card, bitslip_read(card, *tick, DATA));
        *tick += if value < 0x80 { 7 } else { 14 };
        if value >= 0x80 {
            nibbles.push(value);
        }
        if nibbles.len() == 3 && nibbles != [0xd5, 0xaa, 0x96] {
            nibbles.remove(0);
        }
    }
    println!("{:02X?}", nibbles);
}

fn main() {
    let args: Vec<CString> = std::env::args().skip(1).map(|arg| CString::new(arg).unwrap()).collect();
    assert!(args.len() > 1, "usage: swap IMAGE bitslip bridge");
    let command: Vec<*const c_char> = args[1..].iter().map(|arg| arg.as_ptr()).chain([null()]).collect();
    unsafe {
        let card = bitslip_open(command.as_ptr(), b"apple2\0".as_ptr().cast(), HZ);
        assert!(!card.is_null());
        check(card, bitslip_insert(card, 100, 1, args[0].as_ptr()));
        check(card, bitslip_read(card, 200, DRIVE_2));
        check(card, bitslip_read(card, 204, MOTOR_ON));

        let mut tick = HZ;
        let mut event: Event = std::mem::zeroed();
        while check(card, bitslip_next_event(card, tick, &mut event)) == 1 {
            let name = CStr::from_ptr(event.name).to_string_lossy();
            println!("tick {}, drive {}: {} {}", event.tick, event.drive, name, event.value);
        }

        let (mut state, mut size) = (null_mut(), 0);
        check(card, bitslip_save(card, tick, 1, &mut state, &mut size));
        print_address_field(card, &mut tick);
        check(card, bitslip_restore(card, state, size, &mut tick));
        bitslip_free(state);
        print_address_field(card, &mut tick);
        std::process::exit(if bitslip_close(card, tick) == 0 { 0 } else { 2 });
    }
}
