varying vec3 v_plain;

#ifdef WINDOWS
uniform vec4 u_tint;  // The light of a window.
#endif

#ifdef FACADES
varying vec2 v_uv;
varying vec3 v_place;
varying vec4 v_textured;

// Finer, blurred texels keep windows even under the nearest filter: see src/atlas/mips.rs.
const float MIP_BIAS = -1.45;
#endif

void main() {
    vec3 colour = v_plain;
#ifdef FACADES
    vec4 texel = texture2D(u_atlas, wrapped(v_uv, v_place), MIP_BIAS);
    colour += v_textured.rgb * texel.rgb;
#endif
#ifdef WINDOWS
    colour += u_tint.rgb * (v_textured.a * (1.0 - texel.a));
#endif
#ifdef FOG
    vec4 gas = gas_before();
    colour = colour * (1.0 - gas.a) + gas.rgb;
#endif
    gl_FragColor = vec4(colour, 1.0);
}
