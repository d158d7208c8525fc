// Roads and other lines on the ground, anti-aliased without derivatives.

uniform mat4 u_matrix;
uniform vec4 u_line;
// At depth 1.
#define UNITS_PER_PX u_line.x
// These two turn a vertex's screen width and casing into pixels.
#define WIDTH_SCALE u_line.y
#define CASING_SCALE u_line.z
uniform vec4 u_screen;
#define HALF_PICTURE_PX u_screen.xy

attribute vec4 a_position;
attribute vec4 a_extrusion;
attribute vec4 a_day;
attribute vec4 a_night;
attribute vec2 a_to_ends;

varying vec4 v_colour_haze;
// In half widths: x, across from the centre line; y, out past the start; z, out past the end.
// w: the half width in pixels at depth 1.
varying vec4 v_edge;

#ifdef DRAPED
uniform vec4 u_rise;
// These two turn a depth into how much of a line is left, which is 0 where roads end.
#define FADE_SCALE u_rise.x
#define FADE_OFFSET u_rise.y

// How far inside each of its cell's edges, in about pixels. Neighbours overlap by one or two.
varying vec4 v_inside;
#endif

vec3 on_screen(vec4 clip) {
    return vec3(clip.xy * HALF_PICTURE_PX, clip.w);
}

void main() {
    vec2 normal = a_extrusion.xy * (1.0 / NORMAL_STEPS);
    vec4 centre = u_matrix * vec4(a_position.xyz, 1.0);
    vec4 across = u_matrix[0] * normal.x + u_matrix[1] * normal.y;
    vec4 along = u_matrix[0] * normal.y - u_matrix[1] * normal.x;

    // Pixels across the line for each unit of width, times depth. That is constant along a straight
    // line, and holds even for an end that is behind the camera.
    vec3 line = cross(on_screen(centre), on_screen(along));
    float spread = abs(dot(line, on_screen(across))) / (length(line.xy) * length(normal) + 1.0e-20);

    float half_width = a_position.w + (a_day.a * WIDTH_SCALE + a_night.a * CASING_SCALE) * UNITS_PER_PX;
    float half_px = half_width * spread;
    float reach = 1.0 + min(0.7 * max(centre.w, 0.0) / (half_px + 1.0e-6), 16.0);
    vec2 offset = a_extrusion.zw * reach;
    vec4 clip = centre + (across * offset.x + along * offset.y) * half_width;
#ifdef RAISED
    gl_Position = oriented(clip);
#else
    gl_Position = on_ground(clip);
#endif

    v_edge = vec4(offset.x, vec2(-offset.y, offset.y) - a_to_ends / half_width, half_px);
#ifdef DRAPED
    v_edge.w *= clamp(centre.w * FADE_SCALE + FADE_OFFSET, 0.0, 1.0);
    vec2 place = a_position.xy + (normal * offset.x + vec2(normal.y, -normal.x) * offset.y) * half_width;
    v_inside = vec4(place, CELL_UNITS - place) * (1024.0 / CELL_UNITS) + 1.0;
#endif
    v_colour_haze = vec4(mix(a_day.rgb, a_night.rgb, NIGHT) * BYTE, through_haze(gl_Position.w));
}
