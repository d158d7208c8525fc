//! Shader programs, and the shim that lets desktop GL run the same GLSL ES 1.00 files.

use glam::{Mat4, Vec4};
use glow::HasContext;

use super::context::GlContext;
use super::effect_texture::TextureUnit;
use super::error::GlError;
use super::loss::ObjectContext;

const ES_PRELUDE: &str = "#version 100\n";
const DESKTOP_PRELUDE: &str = "#version 120\n#define lowp\n#define mediump\n#define highp\n";
const COMMON: &str = include_str!("../../shaders/common.glsl");

/// A pair of files in `shaders/`.
#[derive(Clone, Copy)]
pub(crate) struct Shader {
    pub name: &'static str,
    pub vertex: &'static str,
    pub fragment: &'static str,
    /// In the order of the vertex format.
    pub attributes: &'static [&'static str],
    /// Numbers that the shader shares with Rust, which reach it as defines.
    pub constants: &'static [(&'static str, f32)],
}

macro_rules! uniforms {
    ($($variant:ident = $name:literal,)*) => {
        /// Every uniform of every shader. Each shader file says what its own mean.
        #[derive(Clone, Copy, Debug)]
        pub(crate) enum Uniform { $($variant,)* }
        const UNIFORM_NAMES: &[&str] = &[$($name,)*];
    };
}

uniforms! {
    Matrix = "u_matrix",
    Haze = "u_haze",
    HazeColour = "u_haze_colour",
    Land = "u_land",
    Sky = "u_sky",
    Light = "u_light",
    Windows = "u_windows",
    Eye = "u_eye",
    Rise = "u_rise",
    SunkNumbers = "u_sunk_numbers",
    SunkAmounts = "u_sunk_amounts",
    Pattern = "u_pattern",
    Line = "u_line",
    Screen = "u_screen",
    Layer = "u_layer",
    GasColour = "u_gas_colour",
    GasShare = "u_gas_share",
    GasTint = "u_gas_tint",
    Slot = "u_slot",
    Region = "u_region",
    Clip = "u_clip",
    Push = "u_push",
    Tint = "u_tint",
    Orientation = "u_orientation",
}

#[cfg(test)]
thread_local! {
    /// The name and defines of every variant that this thread has compiled.
    pub(crate) static COMPILED: std::cell::RefCell<std::collections::BTreeSet<String>> =
        Default::default();
}

pub(crate) struct Program {
    gl: ObjectContext,
    id: glow::Program,
    /// The shader's name and its defines.
    variant: String,
    is_textured: bool,
    locations: Vec<Option<glow::UniformLocation>>,
    gas_sampler: Option<glow::UniformLocation>,
}

impl Program {
    /// Compiles the variant of `shader` that has `defines` set.
    pub fn new(gl: &GlContext, shader: Shader, defines: &[&str]) -> Result<Self, GlError> {
        let variant = [&[shader.name], defines].concat().join(" ");
        #[cfg(test)]
        COMPILED.with_borrow_mut(|all| all.insert(variant.clone()));
        let raw = gl.raw();
        // SAFETY: the context is current, and no pointer is passed.
        let id = unsafe { raw.create_program() }.map_err(GlError::Object)?;
        let mut program = Self {
            gl: ObjectContext::new(gl),
            id,
            variant,
            is_textured: false,
            locations: Vec::new(),
            gas_sampler: None,
        };
        let prelude = if gl.is_embedded() { ES_PRELUDE } else { DESKTOP_PRELUDE };
        let mut defines = String::from_iter(defines.iter().map(|name| format!("#define {name}\n")));
        for (name, value) in shader.constants {
            // A variant may give a value of its own.
            defines += &format!("#ifndef {name}\n#define {name} {value:?}\n#endif\n");
        }
        let refused = |log| GlError::Shader { name: shader.name, log };
        // SAFETY: the context is current, glow copies the strings, and every name used is live.
        unsafe {
            let mut objects = Vec::new();
            for (stage, stage_name, body) in [
                (glow::VERTEX_SHADER, "VERTEX", shader.vertex),
                (glow::FRAGMENT_SHADER, "FRAGMENT", shader.fragment),
            ] {
                let object = raw.create_shader(stage).map_err(GlError::Object)?;
                raw.shader_source(
                    object,
                    &format!("{prelude}#define {stage_name}\n{defines}{COMMON}#line 1\n{body}"),
                );
                raw.compile_shader(object);
                raw.attach_shader(id, object);
                // It lives on until it is detached.
                raw.delete_shader(object);
                objects.push(object);
                if !raw.get_shader_compile_status(object) {
                    return Err(refused(raw.get_shader_info_log(object)));
                }
            }
            for (index, name) in (0..).zip(shader.attributes) {
                raw.bind_attrib_location(id, index, name);
            }
            raw.link_program(id);
            for object in objects {
                raw.detach_shader(id, object);
            }
            if !raw.get_program_link_status(id) {
                return Err(refused(raw.get_program_info_log(id)));
            }
            program
                .locations
                .extend(UNIFORM_NAMES.iter().map(|name| raw.get_uniform_location(id, name)));
            raw.use_program(Some(id));
            let scene_sampler = raw.get_uniform_location(id, "u_scene");
            raw.uniform_1_i32(scene_sampler.as_ref(), TextureUnit::SceneCopy as i32);
            program.gas_sampler = raw.get_uniform_location(id, "u_gas");
            program.is_textured = scene_sampler.is_some()
                || program.gas_sampler.is_some()
                || raw.get_uniform_location(id, "u_atlas").is_some();
        }
        Ok(program)
    }

    /// Makes it the program that draws, and that uniforms are set on.
    pub fn select(&self) -> &Self {
        if self.gl.digest().should_call(self.id) {
            // SAFETY: the context is current, and the program lives.
            unsafe { self.gl.raw().use_program(Some(self.id)) };
        }
        self.gl.if_profiling(|profiler| {
            profiler.next.shader.clone_from(&self.variant);
            profiler.next.is_textured = self.is_textured;
        });
        self.set(Uniform::Orientation, self.gl.to_viewport().to_cols_array())
    }

    /// Does nothing if this variant has no such uniform.
    pub fn set(&self, uniform: Uniform, value: impl Into<Vec4>) -> &Self {
        let [x, y, z, w] = value.into().to_array();
        if !self.gl.digest().should_call((uniform as u8, [x, y, z, w].map(f32::to_bits))) {
            return self;
        }
        // SAFETY: the context is current, and no pointer is passed.
        unsafe {
            self.gl.raw().uniform_4_f32(self.locations[uniform as usize].as_ref(), x, y, z, w)
        };
        self
    }

    /// Points the fog's sampler at the texture that this frame uses.
    pub fn set_gas_unit(&self, unit: TextureUnit) -> &Self {
        // The unit is not hashed: it changes with every frame, and the picture does not.
        if self.gl.digest().should_call(()) {
            // SAFETY: the context is current, and no pointer is passed.
            unsafe { self.gl.raw().uniform_1_i32(self.gas_sampler.as_ref(), unit as i32) };
        }
        self
    }

    pub fn set_matrix(&self, matrix: Mat4) -> &Self {
        if !self.gl.digest().should_call(bytemuck::bytes_of(&matrix)) {
            return self;
        }
        let location = self.locations[Uniform::Matrix as usize].as_ref();
        // SAFETY: the context is current, and GL reads just the slice's sixteen numbers.
        unsafe {
            self.gl.raw().uniform_matrix_4_f32_slice(location, false, &matrix.to_cols_array())
        };
        self
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        let Some(raw) = self.gl.make_current_if_live() else { return };
        // SAFETY: the context is current, and nothing else holds the name.
        unsafe { raw.delete_program(self.id) };
    }
}
