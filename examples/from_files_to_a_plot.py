# %% [markdown]
# # From files to a plot
#
# Each `# %%` begins a cell, which VS Code, Spyder and Jupytext run as a notebook's. It also runs as
# a script: `python examples/from_files_to_a_plot.py`. The first cell makes up two CSV files, so
# start at the second with files of your own.

# %%
import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

import stubborn

random = np.random.default_rng(0)
camps = nx.planted_partition_graph(2, 100, p_in=0.08, p_out=0.01, seed=0, directed=True)
leanings = np.concatenate([random.beta(2, 5, 100), random.beta(5, 2, 100)])
accounts = pd.DataFrame({"id": range(200), "rate": random.lognormal(size=200), "opinion": leanings})
accounts.to_csv("users.csv", index=False)
pd.DataFrame(camps.edges, columns=["follower", "followee"]).to_csv("follows.csv", index=False)

# %% [markdown]
# Load the files. The first call starts a private Neo4j. DataFrames and NetworkX graphs load too.

# %%
topic = stubborn.open("two camps")
topic.ingest("users.csv", "follows.csv")

# %% [markdown]
# Let the most extreme tenth on each side be stubborn. Where does everybody else settle?

# %%
topic.equilibrium(stubborn_share=0.1)

# %% [markdown]
# Which ten users should an agent reach to raise the mean? And how do simpler rules compare?

# %%
run = topic.optimize(10, objective="mean", stubborn_share=0.1)
print(f"Ten targets take the mean from {run.before:.3f} to {run.after:.3f}.")
comparison = topic.compare(10, objective="mean", stubborn_share=0.1)

# %%
users = topic.users().query("role == 'solved'")
targets = users[users["id"].isin(run.targets["id"])]

figure, (left, right) = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
left.scatter(users["opinion"], users["equilibrium"], s=12, color="grey", label="solved users")
left.scatter(targets["opinion"], targets["equilibrium"], color="darkorange", label="targets")
left.set(xlabel="own opinion", ylabel="opinion at equilibrium")
left.legend()
curves = comparison.curves.pivot(index="targets", columns="method", values="value")
curves.plot(ax=right, ylabel="mean opinion")
figure.savefig("two-camps.png")

# %% [markdown]
# `topic.report("report.html")` writes all of this as one page. The server runs on, for the next
# session, until `stubborn.db.stop()`.
