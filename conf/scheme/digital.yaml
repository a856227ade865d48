name: digital
