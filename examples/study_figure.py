"""From a study folder to a figure: each participant's alpha power at rest and during the task.

python study_figure.py STUDY alpha.png
"""

import sys

import matplotlib.pyplot as plt

import stresslab

study, picture = sys.argv[1:]

summary = stresslab.summarize(study)
print(summary)

alpha = summary.blocks.pivot_table("alpha_scalp_uv2", index="phase", columns="participant")
alpha = alpha.loc[["rest", "task"]]

figure, axes = plt.subplots(figsize=(4, 4), layout="constrained")
axes.plot(alpha, "o-", color="0.7", markersize=3)
axes.plot(alpha.median(axis="columns"), "o-", linewidth=3, label="Median")
axes.set(ylabel="Alpha power (µV²)", xlim=(-0.3, 1.3), title=f"{alpha.shape[1]} participants")
axes.set_ylim(bottom=0)
axes.legend()
figure.savefig(picture, dpi=150)
