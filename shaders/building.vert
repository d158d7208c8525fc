// Walls and roofs. Light, haze and the fade to mean colour are all settled here, so that the
// fragment shader is one multiply-add, and has no texture fetch at all without FACADES.

uniform mat4 u_matrix;
uniform vec4 u_haze_colour;
uniform vec4 u_land;
uniform vec4 u_light;
uniform vec4 u_windows;
uniform vec4 u_rise;
// These two turn a depth into how fully a building stands, which is 0 where buildings end.
#define RISE_SCALE u_rise.x
#define RISE_OFFSET u_rise.y
#define UNITS_PER_DM u_rise.z
// The share of its height that the cell still lacks, after arriving.
#define YET_TO_RISE u_rise.w
// Up to four buildings that are sinking out of the vehicle's way.
uniform vec4 u_sunk_numbers;
uniform vec4 u_sunk_amounts;

attribute vec4 a_position;
attribute vec4 a_colour;
#ifdef TERRAIN
// The height of the ground under the vertex, which its own height counts from.
attribute vec2 a_ground;
#define GROUND a_ground.x
#else
#define GROUND 0.0
#endif

varying vec3 v_plain;

#ifdef FOG
varying vec3 v_gas;
#endif

#ifdef FACADES
uniform vec4 u_eye;
// In cell units.
#define EYE u_eye.xyz
// Pixels to a metre at depth 1, over the cell units in a view unit.
#define PX_PER_GRAIN u_eye.w

attribute vec2 a_uv;
attribute vec4 a_normal_offset;
attribute vec4 a_mean_scale;

varying vec2 v_uv;
varying vec3 v_place;
varying vec4 v_textured;

// Texture gives way to its mean colour as its grain shrinks on screen from this to GRAIN_GONE_PX.
const float GRAIN_SHARP_PX = 9.0;
#endif

void main() {
    vec4 foot = u_matrix * vec4(a_position.xy, GROUND, 1.0);
    float rise = clamp(foot.w * RISE_SCALE + RISE_OFFSET, 0.0, 1.0) * (1.0 - YET_TO_RISE);
    float sunk = dot(vec4(equal(u_sunk_numbers, a_position.wwww)), u_sunk_amounts);
    float height = a_position.z * rise * (1.0 - SUNK_SHARE * sunk);
    vec4 clip = foot + u_matrix[2] * height;
    gl_Position = oriented(clip);
    // Parts of one building often share a wall. A nudge by number keeps them from flickering.
    gl_Position.z += fract(a_position.w * 0.382) * 6.0e-5;
#ifdef FOG
    v_gas = place_in_gas(clip);
#endif

    float haze = haze_amount(through_haze(gl_Position.w));
    float own = rise * (1.0 - haze);
    vec3 veil = mix(u_land.rgb * (1.0 - rise), u_haze_colour.rgb, haze);
    vec3 surface = a_colour.rgb * u_light.rgb * (own * BYTE);
    vec3 mean = surface + u_windows.rgb * (a_colour.a * own * BYTE);

#ifdef FACADES
    // The grain's size on screen along its most foreshortened direction, so grazing walls fade too.
    vec2 normal = a_normal_offset.xy * (1.0 / GRAIN_STEPS);
    float up = dot(normal, normal) > 0.0 ? 0.0 : ROOF_GRAIN_M;
    vec3 to_eye = EYE - vec3(a_position.xy, (GROUND + height) * UNITS_PER_DM);
    float depth = max(gl_Position.w, 0.01);
    float grain_px = dot(vec3(normal, up), to_eye) * PX_PER_GRAIN / (depth * depth);
    float detail = clamp((grain_px - GRAIN_GONE_PX) / (GRAIN_SHARP_PX - GRAIN_GONE_PX), 0.0, 1.0);
    // Windows that slide up or down the screen would flicker.
    detail *= (1.0 - sunk) * max(1.0 - 4.0 * YET_TO_RISE, 0.0);

    v_uv = a_uv * (1.0 / UV_STEPS);
    v_place = vec3(a_normal_offset.zw, a_mean_scale.w) * (1.0 / ATLAS_STEPS);
    v_textured = vec4(surface * 255.0 / max(a_mean_scale.rgb, 1.0), own) * detail;
    v_plain = veil + mean * (1.0 - detail);
#else
    v_plain = veil + mean;
#endif
}
