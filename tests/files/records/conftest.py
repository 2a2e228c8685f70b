import pytest

from cedant.files.records.policies import PolicyOptions, read_policies

TABLES = {
    "one.csv": "AGE,qx\n30,0.001\n31,0.002\n32,0\n",
    "other.csv": "x,rate\n30,0.003\n31,0.004\n",
    "wide.csv": "Age;qx Male;qx Female\n30;0,001;0,003\n31;0,002;0,004\n",
    "long.csv": "age,sex,q\n30,M,0.001\n31,M,0.002\n30,F,0.003\n31,F,0.004\n",
    "mille.csv": "age,male,female\n30,1,3\n31,2,4\n",
    "odd.csv": "years old,deaths\n30,0.001\n31,0.004\n",
    "twice.csv": "age,q\n30,0.001\n30,0.002\n",
}


@pytest.fixture
def read(save, tmp_path):
    """Read text as a policy list, beside some small mortality tables."""
    for name, content in TABLES.items():
        save(content, name)

    def call(content, mortality=None, reading=None, **keys):
        name, options = save(content).name, PolicyOptions(**keys)
        return read_policies(name, options, mortality=mortality, base=tmp_path, **(reading or {}))

    return call
