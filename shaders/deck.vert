// Decks, with their walls, piers and shadows. Each is a line as in line.vert, but it may stand upright.

uniform mat4 u_matrix;
uniform vec4 u_haze_colour;
#define HAZE_COLOUR u_haze_colour.rgb
#define OPACITY u_haze_colour.a
uniform vec4 u_line;
#define UNITS_PER_PX u_line.x
#define WIDTH_SCALE u_line.y
#define CASING_SCALE u_line.z
// How far a quad reaches past its edge. It is negative where depth is written.
#define FRINGE_PX u_line.w
uniform vec4 u_screen;
#define HALF_PICTURE_PX u_screen.xy
// The picture's right, on the ground.
#define RIGHT u_screen.zw
uniform vec4 u_rise;
// These two turn a depth into how much of a deck is left, which is 0 where roads end.
#define FADE_SCALE u_rise.x
#define FADE_OFFSET u_rise.y

attribute vec4 a_position;
attribute vec4 a_extrusion;
attribute vec4 a_day;
attribute vec4 a_night;
attribute vec4 a_shape;
#define SIDE a_extrusion.z
#define PART a_shape.x
#define WALL_HEIGHT (a_shape.z * WALL_STEP)

// Premultiplied.
varying vec4 v_colour;
// In half widths: x, across from the centre line; y, out past an end. z: the half width in pixels at
// depth 1.
varying vec3 v_edge;

#ifdef FOG
varying vec3 v_gas;
#endif

vec3 on_screen(vec4 clip) {
    return vec3(clip.xy * HALF_PICTURE_PX, clip.w);
}

void main() {
    vec2 normal = PART == PIER ? RIGHT : a_extrusion.xy * (1.0 / NORMAL_STEPS);
    vec4 centre = u_matrix * vec4(a_position.xyz, 1.0);
    vec4 across = u_matrix[0] * normal.x + u_matrix[1] * normal.y;
    vec4 along = PART == PIER ? u_matrix[2] : u_matrix[0] * normal.y - u_matrix[1] * normal.x;
    float half_width = a_position.w + (a_day.a * WIDTH_SCALE + a_night.a * CASING_SCALE) * UNITS_PER_PX;
    float mitre = length(normal);
    if (PART == WALL) {
        // It is half of a line on its side. Its top is tucked under the deck, so no seam shows.
        centre += across * (half_width * (0.75 + 0.25 * SIDE));
        across = -u_matrix[2];
        half_width = WALL_HEIGHT;
        mitre = 1.0;
    }

    vec3 line = cross(on_screen(centre), on_screen(along));
    float half_px = half_width * abs(dot(line, on_screen(across))) / (length(line.xy) * mitre + 1.0e-20);
    // A shadow's edge takes as much of its width as that of a line of a few pixels.
    half_px = PART == SHADOW ? min(half_px, 1.5 * max(centre.w, 0.04)) : half_px;
    float reach = 1.0 + clamp(FRINGE_PX * max(centre.w, 0.0) / (half_px + 1.0e-6), -1.0, 8.0);
    vec2 offset = a_extrusion.zw * reach;
    vec4 clip = centre + (across * offset.x + along * offset.y) * half_width;
    gl_Position = oriented(clip);

    v_edge = vec3(offset, half_px);
    vec3 colour = mix(a_day.rgb, a_night.rgb, NIGHT) * BYTE;
    float opacity = a_shape.y * BYTE * OPACITY * clamp(clip.w * FADE_SCALE + FADE_OFFSET, 0.0, 1.0);
    v_colour = vec4(mix(colour, HAZE_COLOUR, haze_amount(through_haze(clip.w))), 1.0) * opacity;
#ifdef FOG
    v_gas = place_in_gas(clip);
#endif
}
