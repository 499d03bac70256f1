"""The failure load of a notch against its net depth, beside Gustafsson's formula. After Vogl (2023, ch. 4)."""

import timberfem as tf

timber = tf.Material(E0=11500, E90=510, G=650, nu=0.45, GIc=0.3, GIIc=0.9)  # table 1
# Under a shear of 1 kN, the load factor is the failure load in kN.
notch = tf.details.Notch(width=160, depth=600, net_depth=420, shear="1 kN", support_distance=300, material=timber)
cases = tf.batch.grid(support_distance=[150, 1200], net_depth=range(240, 541, 60))  # alpha from 0.4 to 0.9
study = tf.batch.run(notch, cases)

print("support_distance  net_depth  FE, kN  FE / Gustafsson")
for row in study:
    ratio = row["load_factor"] / row["gustafsson.load_factor"]
    print(f"{row['support_distance']:16} {row['net_depth']:10} {row['load_factor']:7.1f} {ratio:16.2f}")

study.plot("net_depth", ["load_factor", "gustafsson.load_factor"], by="support_distance", file="notch_study.png")
