"""A glulam cantilever under a load at its tip, beside Timoshenko's beam theory."""

from pathlib import Path

import timberfem as tf

span, depth, width, load = 6000, 600, 160, 10e3
E0, G = 11500, 650

model = tf.Model(
    mesh=tf.read_mesh(Path(__file__).with_name("cantilever.msh")),
    materials={"glulam": tf.Material(E0=E0, E90=300, G=G, nu=0.4)},
    sections=[tf.PlaneStress(on="timber", material="glulam", thickness=width, grain=0)],
    supports=[tf.Support(on="left", ux=0, uy=0)],
    loads=[tf.Load(on="right", force=(0, -load))],
)
results = model.solve()

deflection = -results.cases.main.probe(at=(span, depth / 2)).u[1]
by_hand = 4 * load * span**3 / (E0 * width * depth**3) + 1.2 * load * span / (G * width * depth)
print(f"deflection at the tip: {deflection:.2f} mm, beam theory {by_hand:.2f} mm")

stress = results.cases.main.probe(at=(span / 2, depth)).grain_stress.sigma_0
by_hand = 6 * load * span / 2 / (width * depth**2)
print(f"bending stress at half the span: {stress:.3f} MPa, beam theory {by_hand:.3f} MPa")

results.write("out")  # results.json, and results.vtu for ParaView
