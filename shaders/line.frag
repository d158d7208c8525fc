uniform vec4 u_haze_colour;
#define HAZE_COLOUR u_haze_colour.rgb
#define OPACITY u_haze_colour.a

varying vec4 v_colour_haze;
varying vec4 v_edge;
#ifdef DRAPED
varying vec4 v_inside;
#endif

void main() {
    float half_px = v_edge.w * gl_FragCoord.w;
    float from_centre = length(vec2(v_edge.x, max(max(v_edge.y, v_edge.z), 0.0)));
    // A line under a pixel wide covers no more of a pixel than its width.
    float coverage = min((1.0 - from_centre) * half_px + 0.5, 2.0 * half_px);
#ifdef DRAPED
    vec2 inside = min(v_inside.xy, v_inside.zw);
    coverage *= step(0.0, min(inside.x, inside.y));
#endif
    vec3 colour = mix(v_colour_haze.rgb, HAZE_COLOUR, haze_amount(v_colour_haze.a));
    gl_FragColor = vec4(colour, 1.0) * (clamp(coverage, 0.0, 1.0) * OPACITY);
}
