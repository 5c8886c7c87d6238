"""From a NetworkX graph to centrality, targets and counter-targets. No database is needed.

Run: python examples/from_networkx.py
"""

import networkx as nx

from stubborn import Network, build_model, centrality, equilibrium, optimize

if __name__ == "__main__":
    # Zachary's karate club, which split between its instructor and its president.
    club = nx.karate_club_graph()
    club.add_node(0, opinion=0, stubborn=True)
    club.add_node(33, opinion=1, stubborn=True)
    model = build_model(Network.from_networkx(club))

    print(f"Mean opinion: {equilibrium(model).mean:.3f}")
    print("Most central:", *model.network.ids[centrality(model, top=3).top])

    attack = optimize(model, 3)
    print("Targets:", *(pick.id for pick in attack.targets), f"give {attack.after:.3f}")

    defence = optimize(model, 3, attack.goal.opposite(), against=attack.placements)
    print("Counter-targets:", *(pick.id for pick in defence.targets), f"give {defence.after:.3f}")
