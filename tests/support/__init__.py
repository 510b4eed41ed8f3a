"""What tests share: plain helpers here, fixtures in the modules that conftest.py loads."""
