uniform vec4 u_haze_colour;
#define HAZE_COLOUR u_haze_colour.rgb
#define OPACITY u_haze_colour.a

varying vec4 v_colour_haze;

#ifdef PATTERNS
varying vec4 v_uv_strength_gain;
varying vec3 v_place;
#endif

void main() {
    vec3 colour = v_colour_haze.rgb;
#ifdef PATTERNS
    float relative = texture2D(u_atlas, wrapped(v_uv_strength_gain.xy, v_place)).g * v_uv_strength_gain.w;
    colour *= mix(1.0, relative, clamp(v_uv_strength_gain.z, 0.0, 1.0));
#endif
    gl_FragColor = vec4(mix(colour, HAZE_COLOUR, haze_amount(v_colour_haze.a)), 1.0) * OPACITY;
}
