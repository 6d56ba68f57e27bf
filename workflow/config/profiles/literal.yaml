# The paper's own sampler and draw counts throughout: settings.yaml as it stands. Needs a cluster.
{}
