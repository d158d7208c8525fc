//! Stands between a renderer and the driver, to count the bytes that pass, refuse some and edit shaders.

#![allow(unsafe_code)]

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::mem::transmute;
use std::sync::OnceLock;

use fogline::{Display, GlContext, Headless};
use glutin::api::egl;
use glutin::display::GlDisplay;

type Pointer = *const c_void;
type BufferData = unsafe extern "system" fn(u32, isize, Pointer, u32);
type BufferSubData = unsafe extern "system" fn(u32, isize, isize, Pointer);
type TexImage = unsafe extern "system" fn(u32, i32, i32, i32, i32, i32, u32, u32, Pointer);

type BindBuffer = unsafe extern "system" fn(u32, u32);
type ShaderSource = unsafe extern "system" fn(u32, i32, *const *const u8, *const i32);
type Driver = (BufferData, BufferSubData, TexImage, BindBuffer, ShaderSource);

static DRIVER: OnceLock<Driver> = OnceLock::new();

thread_local! {
    /// The bytes of all buffers and textures that this thread has asked for.
    pub static RESERVED_BYTES: Cell<usize> = const { Cell::new(0) };
    /// The bytes that this thread has written to buffers.
    pub static UPLOADED_BYTES: Cell<usize> = const { Cell::new(0) };
    /// Writes to buffers of this size are not counted.
    pub static UNCOUNTED_BUFFER_BYTES: Cell<usize> = const { Cell::new(0) };
    /// Reservations that would take `RESERVED_BYTES` past this fail.
    pub static GPU_BYTES: Cell<usize> = const { Cell::new(usize::MAX) };
    /// Text to find in each shader, and what to put in its place.
    pub static SHADER_EDITS: RefCell<Vec<[&'static str; 2]>> = const { RefCell::new(Vec::new()) };
    /// The buffer that is bound, and the size of each by its name.
    static BUFFERS: Cell<(usize, [usize; 64])> = const { Cell::new((0, [0; 64])) };
}

/// Runs `work` with the display's context, wrapped as a host would wrap its own. `work` must
/// not make another context current, or keep the one that it is given.
pub fn watching<T>(display: &mut Headless, work: impl FnOnce(&GlContext, &mut Headless) -> T) -> T {
    let egl = egl_display();
    // SAFETY: each type is that function's signature in OpenGL ES 2.0.
    DRIVER.get_or_init(|| unsafe {
        (
            transmute::<Pointer, BufferData>(egl.get_proc_address(c"glBufferData")),
            transmute::<Pointer, BufferSubData>(egl.get_proc_address(c"glBufferSubData")),
            transmute::<Pointer, TexImage>(egl.get_proc_address(c"glTexImage2D")),
            transmute::<Pointer, BindBuffer>(egl.get_proc_address(c"glBindBuffer")),
            transmute::<Pointer, ShaderSource>(egl.get_proc_address(c"glShaderSource")),
        )
    });
    let loader = |name: &CStr| match name.to_bytes() {
        b"glBindBuffer" => bind_buffer as BindBuffer as Pointer,
        b"glBufferData" => buffer_data as BufferData as Pointer,
        b"glBufferSubData" => buffer_sub_data as BufferSubData as Pointer,
        b"glShaderSource" => shader_source as ShaderSource as Pointer,
        b"glTexImage2D" => tex_image as TexImage as Pointer,
        _ => egl.get_proc_address(name),
    };
    // Asking makes the context current.
    display.gl().description();
    RESERVED_BYTES.set(0);
    BUFFERS.set((0, [0; 64]));
    // SAFETY: EGL's entry points serve every context, and the borrowed display keeps its own.
    work(&unsafe { GlContext::from_loader(loader) }, display)
}

/// The context of `watching`, as a host would call it.
pub fn host() -> glow::Context {
    let egl = egl_display();
    // SAFETY: the caller has a context of that display current.
    unsafe { glow::Context::from_loader_function_cstr(|name| egl.get_proc_address(name)) }
}

fn egl_display() -> egl::display::Display {
    let device = egl::device::Device::query_devices().ok().and_then(|mut all| all.next());
    // SAFETY: no native display is passed.
    unsafe { egl::display::Display::with_device(&device.expect("EGL has a device"), None) }
        .expect("the device opens")
}

fn driver() -> &'static Driver {
    DRIVER.get().expect("the entry points are loaded")
}

fn has_room_for(bytes: usize) -> bool {
    RESERVED_BYTES.set(RESERVED_BYTES.get() + bytes);
    RESERVED_BYTES.get() <= GPU_BYTES.get()
}

unsafe extern "system" fn bind_buffer(target: u32, name: u32) {
    BUFFERS.set((name as usize, BUFFERS.get().1));
    // SAFETY: the caller's own arguments.
    unsafe { driver().3(target, name) }
}

unsafe extern "system" fn buffer_data(target: u32, size: isize, data: Pointer, usage: u32) {
    // New storage takes the place of a buffer's old.
    let (bound, mut sizes) = BUFFERS.get();
    RESERVED_BYTES.set(RESERVED_BYTES.get() - std::mem::replace(&mut sizes[bound], size as usize));
    BUFFERS.set((bound, sizes));
    let size = if has_room_for(size as usize) { size } else { -1 };
    // SAFETY: the caller's own arguments, or a size that GL refuses before it reads anything.
    unsafe { driver().0(target, size, data, usage) }
}

unsafe extern "system" fn buffer_sub_data(target: u32, offset: isize, size: isize, data: Pointer) {
    let (bound, sizes) = BUFFERS.get();
    if sizes[bound] != UNCOUNTED_BUFFER_BYTES.get() {
        UPLOADED_BYTES.set(UPLOADED_BYTES.get() + size as usize);
    }
    // SAFETY: the caller's own arguments.
    unsafe { driver().1(target, offset, size, data) }
}

unsafe extern "system" fn tex_image(
    target: u32,
    level: i32,
    internal: i32,
    width: i32,
    height: i32,
    border: i32,
    format: u32,
    kind: u32,
    data: Pointer,
) {
    let width = if has_room_for(width as usize * height as usize * 4) { width } else { -1 };
    // SAFETY: the caller's own arguments, or a width that GL refuses before it reads anything.
    unsafe { driver().2(target, level, internal, width, height, border, format, kind, data) }
}

unsafe extern "system" fn shader_source(
    shader: u32,
    count: i32,
    text: *const *const u8,
    length: *const i32,
) {
    assert_eq!(count, 1);
    // SAFETY: glow passes one string, with its length.
    let source = unsafe { std::slice::from_raw_parts(*text, *length as usize) };
    let mut source = String::from_utf8_lossy(source).into_owned();
    for [old, new] in SHADER_EDITS.with_borrow(Vec::clone) {
        source = source.replace(old, new);
    }
    // SAFETY: likewise, and GL copies the string.
    unsafe { driver().4(shader, 1, &source.as_ptr(), &(source.len() as i32)) }
}
