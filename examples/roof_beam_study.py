"""How much of a pitched-cambered beam is near brittle failure. After Dietsch (2012, ch. 2.4).

Of a sweep of shapes, the thesis keeps those that are economic in bending. The zones are the lengths over which shear,
or tension across the grain, uses more than 75 % of the strength.
"""

import timberfem as tf

beam = {"shape": "pitched_cambered", "width": 180, "support_depth": 650, "soffit_slope": 8, "top_slope": 13}
design = {"line_load": 15.75, "code": "DIN", "duration": "short", "k_cr": 1, "tolerance": 0.05}
timber = tf.Material(grade="GL28c", E0=12600, E90=420, G=780, nu=0, f_v=2.5, f_t90=0.5, f_c90=2.7)
cases = tf.batch.grid(beam | design | {"radius [m]": [20, 30], "span [m]": [16, 18, 20]}, material=timber)
study = tf.batch.run("roof-beam", cases)

print("radius, m  span, m  bending  shear zone  tension zone  economic")
for row in study:
    radius, span, bending = row["radius [m]"], row["span [m]"], row["checks.top.utilisation"]
    shear, tension = (row[f"zones.{name}"] / (1000 * span) for name in ("shear", "tension"))
    print(f"{radius:9} {span:8} {bending:8.2f} {shear:11.1%} {tension:13.1%}  {0.75 <= bending <= 1}")

study.plot("span", ["zones.tension", "zones.shear"], by="radius", file="roof_beam_study.png")
