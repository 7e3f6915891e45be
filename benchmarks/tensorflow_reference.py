"""Prints what TensorFlow makes of a test patch on musicnn's published graphs, as JSON.

The result is tests/features/learned/tensorflow.json. Run this file by itself, in an environment
with tensorflow-cpu 2.15, and give it the folder in which musicnn's wheel is unpacked.
"""

import json
import sys

import numpy as np


def reference_patch():
    """A log-mel patch with notes, attacks and noise, made without any random generator."""
    frames, bands = np.mgrid[:187, :96]
    notes = np.sin(bands * (1.1 + 0.2 * (frames // 31))) ** 8 * np.exp(-(frames % 31) / 20)
    return (3 * notes * np.exp(-bands / 60) + 0.5 * np.sin(frames * bands * 0.37) ** 2).astype("f4")


def logits(checkpoint):
    import tensorflow.compat.v1 as tf

    with open(f"{checkpoint}.meta", "rb") as file:
        graph = tf.MetaGraphDef.FromString(file.read())
    for node in graph.graph_def.node:  # Newer versions disagree about the gradients' shapes.
        node.attr.pop("_output_shapes", None)
    with tf.Graph().as_default() as loaded, tf.Session() as session:
        tf.train.import_meta_graph(graph, clear_devices=True).restore(session, checkpoint)
        inputs = [op.outputs[0] for op in loaded.get_operations() if op.type == "Placeholder"]
        feed = {inputs[0]: reference_patch()[None]} | {
            i: False for i in inputs if i.dtype == tf.bool
        }
        logits = session.run("model/dense_1/BiasAdd:0", feed)[0]
    return [round(value, 4) for value in logits.tolist()]


if __name__ == "__main__":
    print(json.dumps({n: logits(f"{sys.argv[1]}/musicnn/{n}_musicnn/") for n in ("MSD", "MTT")}))
