"""What the paper proposes and does not build. The paper's own model needs none of it."""
