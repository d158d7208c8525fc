varying vec3 v_plain;

#ifdef FOG
uniform sampler2D u_gas;
uniform vec4 u_gas_colour;
#define GAS_COLOUR u_gas_colour.rgb
// The depth at which the map ends.
#define FAR u_gas_colour.w
// What its other tint adds to that.
uniform vec4 u_gas_tint;

varying vec2 v_gas;

// The gas before this fragment, with premultiplied alpha. Its constants are in src/draw/gas.rs.
vec4 gas_before() {
    vec4 gas = texture2D(u_gas, v_gas * gl_FragCoord.w);
    float dz = 1.0 / gl_FragCoord.w - gas.a * gas.a * FAR;
    float thicker = THICKENING * gas.g * max(dz, 0.0);
    float behind = max(-dz, 0.0);
    // One of `thicker` and `behind` is zero, so this serves for gas on either side.
    float hidden = (gas.g + thicker) / (1.0 + thicker + FALLOFF * behind);
    hidden *= 1.0 - haze_amount(behind * (1.0 / BEHIND));
    return vec4((GAS_COLOUR + u_gas_tint.rgb * gas.b) * (gas.r * hidden), hidden);
}
#endif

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
